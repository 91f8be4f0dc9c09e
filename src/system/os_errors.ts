// The operating system's errors, by number: Windows translates their text.

export type OsFault =
  | "no-space"
  | "file-too-large"
  | "denied"
  | "in-use"
  | "would-block"
  | "reader-gone"
  | "too-many-files"
  | "unsupported";

type Numbers = Partial<Record<OsFault, readonly number[]>>;

const LINUX: Numbers = {
  "no-space": [28, 122], // ENOSPC, EDQUOT
  "file-too-large": [27],
  "denied": [1, 13, 30], // EPERM, EACCES, EROFS
  "would-block": [11],
  "reader-gone": [32, 104, 107], // EPIPE, ECONNRESET, ENOTCONN
  "too-many-files": [23, 24],
  "unsupported": [22, 38, 95], // EINVAL, ENOSYS, ENOTSUP
};
const MACOS: Numbers = {
  ...LINUX,
  "no-space": [28, 69],
  "would-block": [35],
  "reader-gone": [32, 54, 57],
  "unsupported": [22, 25, 45, 78, 102], // With ENOTTY, as its sync is an ioctl.
};
const WINDOWS: Numbers = {
  "no-space": [39, 112, 1295], // HANDLE_DISK_FULL, DISK_FULL, DISK_QUOTA_EXCEEDED
  "file-too-large": [223],
  "denied": [5, 19], // ACCESS_DENIED, WRITE_PROTECT
  "in-use": [32, 33], // SHARING_VIOLATION, LOCK_VIOLATION
  "reader-gone": [109, 232, 233, 10053, 10054], // BROKEN_PIPE, NO_DATA, PIPE_NOT_CONNECTED, two of Winsock
  "too-many-files": [4],
  "unsupported": [1, 50, 87, 120], // INVALID_FUNCTION, NOT_SUPPORTED, INVALID_PARAMETER, CALL_NOT_IMPLEMENTED
};

export interface OsError {
  /** In the system's words. */
  readonly reason: string;
  /** Absent for an error that falsa has nothing to say about. */
  readonly fault?: OsFault;
}

/** Reads an error of Deno's that comes from the system. It goes by the message, which alone survives a worker. */
export function osErrorOf(error: unknown, os: string = Deno.build.os): OsError | undefined {
  const [, reason, number] = error instanceof Error && /^([^]*?) \(os error (\d+)\)/.exec(error.message) || [];
  if (reason === undefined) return undefined;
  const numbers = os === "windows" ? WINDOWS : os === "darwin" ? MACOS : LINUX;
  const faults = Object.keys(numbers) as OsFault[];
  return { reason, fault: faults.find((fault) => numbers[fault]?.includes(Number(number))) };
}

/** Whether a write failed because the other end of its pipe or socket is closed. */
export function hasReaderGone(error: unknown): boolean {
  return (error instanceof Error && error.name === "BrokenPipe") || osErrorOf(error)?.fault === "reader-gone";
}
