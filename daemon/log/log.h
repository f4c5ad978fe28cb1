// The daemon's log, on standard error: one line for each event, with its priority for the journal
// or else with the time. Any thread may write. Never pass a token.
//
// Writing never waits for a reader. A line that does not fit is dropped, and a later one counts
// them.
#ifndef MOTE_LOG_LOG_H
#define MOTE_LOG_LOG_H

// The values are syslog's.
enum log_level {
    LOG_LEVEL_ERROR = 3,
    LOG_LEVEL_WARNING = 4,
    LOG_LEVEL_AUDIT = 5,
    LOG_LEVEL_INFO = 6,
};

// Leaves out what is less important than `level`.
void log_set_level(enum log_level level);

// Control characters are escaped, so no text can forge a line.
void log_write(enum log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define log_error(...) log_write(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_write(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_write(LOG_LEVEL_INFO, __VA_ARGS__)

// Writes `audit: EVENT name="value" ...` from pairs of texts that end with NULL. A pair with a NULL
// value is left out.
void log_audit(const char *event, ...) __attribute__((sentinel));

#endif
