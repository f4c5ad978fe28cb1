#include "tty/tty.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/serial.h>
#endif

static const struct {
    unsigned long baud;
    speed_t speed;
} rates[] = {
    {1200, B1200},       {2400, B2400},       {4800, B4800},     {9600, B9600},
    {19200, B19200},     {38400, B38400},     {57600, B57600},   {115200, B115200},
    {230400, B230400},   {460800, B460800},   {500000, B500000}, {921600, B921600},
    {1000000, B1000000}, {2000000, B2000000},
};

static speed_t speed_of(unsigned long baud) {
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++)
        if (rates[i].baud == baud)
            return rates[i].speed;
    return B0;
}

bool tty_has_baud(unsigned long baud) {
    return speed_of(baud) != B0;
}

static bool make_raw(int tty, speed_t speed) {
    struct termios settings;
    if (tcgetattr(tty, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    settings.c_iflag &= ~(IXOFF | IXANY);
    settings.c_cflag &= ~(CSTOPB | CRTSCTS | HUPCL);
    settings.c_cflag |= CLOCAL | CREAD;
    return cfsetspeed(&settings, speed) == 0 && tcsetattr(tty, TCSANOW, &settings) == 0;
}

// An FTDI adapter otherwise holds each reply back for 16 ms.
static void ask_for_low_latency(int tty) {
#ifdef __linux__
    struct serial_struct serial;
    if (ioctl(tty, TIOCGSERIAL, &serial) == 0) {
        serial.flags |= ASYNC_LOW_LATENCY;
        ioctl(tty, TIOCSSERIAL, &serial);
    }
#endif
}

static int give_up(int tty) {
    int error = errno;
    close(tty);
    errno = error;
    return -1;
}

int tty_open(const char *path, unsigned long baud) {
    int tty = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (tty < 0)
        return -1;
    if (!isatty(tty) || flock(tty, LOCK_EX | LOCK_NB) != 0 || !make_raw(tty, speed_of(baud)))
        return give_up(tty);
    ask_for_low_latency(tty);
    tcflush(tty, TCIFLUSH);
    return tty;
}

int tty_make_pseudo(const char **path) {
    int tty = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (tty < 0)
        return -1;
    const char *name = grantpt(tty) == 0 && unlockpt(tty) == 0 ? ptsname(tty) : NULL;

    // This descriptor is never closed. Without it, ours would hang up whenever the host left.
    int other_end = name ? open(name, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    if (other_end < 0)
        return give_up(tty);
    if (!make_raw(other_end, B115200)) {
        give_up(other_end);
        return give_up(tty);
    }
    *path = name;
    return tty;
}

void tty_set_dtr(int tty, bool raised) {
    int lines = TIOCM_DTR;
    ioctl(tty, raised ? TIOCMBIS : TIOCMBIC, &lines);
}

const char *tty_explain(int error) {
    switch (error) {
    case ENOENT: return "there is no such device; is the board plugged in?";
    case EACCES: return "permission denied; the user needs the device's group, usually dialout";
    case ENOTTY: return "it is not a serial port";
    case EBUSY:
    case EWOULDBLOCK: return "it is in use, as another board or by another program";
    default: return strerror(error);
    }
}
