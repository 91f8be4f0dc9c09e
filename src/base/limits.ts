/** Here so that a worker need not load the planning, and node:path with it, to learn it. */
export const MAX_THREADS = 512;
