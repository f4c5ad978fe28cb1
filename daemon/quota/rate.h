// A limit on a rate, which allows a burst. Work is charged as the time that it is worth.
#ifndef MOTE_QUOTA_RATE_H
#define MOTE_QUOTA_RATE_H

#include <stdint.h>

#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_SECOND UINT64_C(1000000000)

// Zeroed, it has its whole burst to spend.
struct rate {
    uint64_t paid_until_ns;
};

// A rate of 0 is no limit.
static inline void rate_charge(struct rate *rate, uint64_t amount, double per_second,
                               uint64_t now_ns) {
    if (per_second == 0)
        return;
    if (rate->paid_until_ns < now_ns)
        rate->paid_until_ns = now_ns;
    rate->paid_until_ns += (uint64_t)((double)amount / per_second * NS_PER_SECOND);
}

// How long until more may be spent, with a burst worth `burst_ns`. 0 means now.
static inline uint64_t rate_delay_ns(const struct rate *rate, uint64_t burst_ns, uint64_t now_ns) {
    uint64_t horizon = now_ns + burst_ns;
    return rate->paid_until_ns > horizon ? rate->paid_until_ns - horizon : 0;
}

#endif
