export const HOST_TARGET = `${Deno.build.os.replace("darwin", "macos")}-${
  Deno.build.arch === "x86_64" ? "x64" : "arm64"
}`;
