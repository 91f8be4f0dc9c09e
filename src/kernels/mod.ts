// The hot loops, compiled from ./assembly. Each thread has its own instance and memory.
export * from "./kernels.wasm";
