// Holds a file open as a virus scanner does, allowing all but its deletion, until standard input ends.

#include <stdio.h>
#include <windows.h>

int main(int count, char **arguments) {
  if (count != 2) return 2;
  DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE;
  HANDLE file = CreateFileA(arguments[1], GENERIC_READ, sharing, NULL, OPEN_EXISTING, 0, NULL);
  if (file == INVALID_HANDLE_VALUE) return 1;
  fputs("held", stdout);
  fflush(stdout);
  getchar();
  return 0;
}
