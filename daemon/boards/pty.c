#include "boards/pty.h"

#include <string.h>
#include <sys/stat.h>

#define PTY_FOLDER "/dev/pts/"
#define SECOND_NS UINT64_C(1000000000)

// The inode's number is used again with the name. Its change time is that of its creation, which
// reading and writing leave alone.
uint64_t pty_identify(const char *device) {
    struct stat status;
    if (strncmp(device, PTY_FOLDER, strlen(PTY_FOLDER)) != 0 || stat(device, &status) != 0)
        return 0;
    return status.st_ctim.tv_sec * SECOND_NS + status.st_ctim.tv_nsec;
}

bool pty_was_replaced(const char *device, uint64_t identity) {
    uint64_t current = pty_identify(device);
    return current != 0 && current != identity;
}
