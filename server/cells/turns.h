/// Whose job goes next: that of the client that has had the least of the workers' time. It knows
/// nothing of threads or clocks.
#ifndef SL_SERVER_TURNS_H
#define SL_SERVER_TURNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <uv/tree.h>

/// One client's. A zeroed one is new. It must outlast the turns that name it.
typedef struct sl_account {
    double charged_ms; ///< Add to it the work that the client causes.
} sl_account;

/// A place in the line. Set the first three only while it is not waiting, and zero the rest.
typedef struct sl_turn {
    sl_account *account; ///< NULL counts as a new one.
    bool urgent;         ///< A client is waiting for it, and not only expected to want it.
    bool slow;           ///< It may take seconds, where others take milliseconds.

    bool is_waiting;
    double place_ms;
    uint64_t arrival;
    RB_ENTRY(sl_turn) node;
} sl_turn;

/// What a worker takes.
typedef enum sl_duty {
    SL_DUTY_ANY = 0,
    /// Even so it passes over no ordinary turn that is due first, or a client could have more than
    /// its share by never wanting anything else.
    SL_DUTY_URGENT = 1,
    SL_DUTY_QUICK = 2,
    SL_DUTY_QUICK_AND_URGENT = SL_DUTY_URGENT | SL_DUTY_QUICK,
    SL_DUTY_COUNT,
} sl_duty;

/// A zeroed one is empty.
typedef struct sl_turns {
    RB_HEAD(sl_turn_line, sl_turn) lines[2]; ///< The quick, and the slow.
    double served_ms; ///< Every account that is waiting has been charged about this much, or more.
    uint64_t arrivals;
} sl_turns;

void sl_turns_add(sl_turns *turns, sl_turn *turn);

/// `turn` is waiting.
void sl_turns_remove(sl_turns *turns, sl_turn *turn);

/// Whether a waiting turn would come sooner if it were `account`'s.
bool sl_turns_would_advance(const sl_turns *turns, const sl_turn *turn, const sl_account *account);

/// The turn that is next for a worker with this duty, or NULL.
sl_turn *sl_turns_peek(sl_turns *turns, sl_duty duty);

/// The same, and removes it.
sl_turn *sl_turns_take(sl_turns *turns, sl_duty duty);

#endif
