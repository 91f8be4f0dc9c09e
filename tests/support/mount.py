"""Mounts a folder through FUSE, with restrictions that network and object-store mounts have.

usage: mount.py STORE MOUNT_POINT RESTRICTION...

late-errors       bytes past 1 MB in a file are dropped, which only fsync and close report (NFS, s3fs)
late-log-errors   the same for a file that starts with a Delta commit
in-order          a write must continue the file (Databricks volumes)
one-handle        an existing file cannot be opened for writing (Mountpoint for S3)
no-folder-rename  only files can be renamed (gcsfuse)
no-rename         nothing can (Mountpoint for S3)
no-sync           fsync is not supported (SMB on macOS)
slow              each write takes 20 ms
"""

import errno
import os
import sys
import time

from fusepy import FUSE, FuseOSError, Operations

STORE, MOUNT_POINT, *RESTRICTIONS = sys.argv[1:]
STAT_FIELDS = ["st_mode", "st_nlink", "st_size", "st_uid", "st_gid", "st_atime", "st_mtime", "st_ctime"]


def refuse_if(condition, number):
    if condition:
        raise FuseOSError(number)


class RestrictedFolder(Operations):
    def __init__(self):
        self.lossy_handles = set()

    def getattr(self, path, handle=None):
        info = os.lstat(STORE + path)
        return {field: getattr(info, field) for field in STAT_FIELDS}

    def readdir(self, path, handle):
        return os.listdir(STORE + path)

    def mkdir(self, path, mode):
        os.mkdir(STORE + path, mode)

    def rmdir(self, path):
        os.rmdir(STORE + path)

    def unlink(self, path):
        os.unlink(STORE + path)

    def rename(self, old, new):
        refuse_if("no-rename" in RESTRICTIONS and ".fuse_hidden" not in new, errno.ENOSYS)
        refuse_if("no-folder-rename" in RESTRICTIONS and os.path.isdir(STORE + old), errno.ENOTSUP)
        os.rename(STORE + old, STORE + new)

    def create(self, path, mode):
        return os.open(STORE + path, os.O_CREAT | os.O_RDWR, mode)

    def open(self, path, flags):
        refuse_if("one-handle" in RESTRICTIONS and flags & os.O_ACCMODE != os.O_RDONLY, errno.EPERM)
        return os.open(STORE + path, flags)

    def truncate(self, path, length, handle=None):
        os.truncate(STORE + path, length)

    def read(self, path, size, offset, handle):
        return os.pread(handle, size, offset)

    def write(self, path, data, offset, handle):
        if "slow" in RESTRICTIONS:
            time.sleep(0.02)
        is_over_quota = "late-errors" in RESTRICTIONS and offset + len(data) > 1e6
        if is_over_quota or ("late-log-errors" in RESTRICTIONS and data.startswith(b'{"commitInfo"')):
            self.lossy_handles.add(handle)
            return len(data)
        refuse_if("in-order" in RESTRICTIONS and offset != os.fstat(handle).st_size, errno.EINVAL)
        return os.pwrite(handle, data, offset)

    def flush(self, path, handle):
        refuse_if(handle in self.lossy_handles, errno.EDQUOT)

    def fsync(self, path, data_only, handle):
        refuse_if("no-sync" in RESTRICTIONS, errno.ENOTSUP)
        self.flush(path, handle)

    def release(self, path, handle):
        self.lossy_handles.discard(handle)
        os.close(handle)


FUSE(RestrictedFolder(), MOUNT_POINT, foreground=True, big_writes=True, attr_timeout=0, entry_timeout=0)
