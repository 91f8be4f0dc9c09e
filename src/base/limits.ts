/** Here so that a worker need not load the planning, and node:path with it, to learn it. */
export const MAX_THREADS = 512;
export const MAX_PARTS = 10_000_000;
