// Start-time fair queueing, with each job charged for once its cost is known. An account that has
// been idle starts level with those being served: it neither saves up a claim, nor goes on paying
// for work that nobody else wanted done.
#include "cells/turns.h"

#include "geometry/vector.h"

/// An urgent turn goes first until its client has had this much more than the others. That is many
/// street cells, so among walkers it always does.
static const double HEAD_START_MS = 50;

static int compare_turns(const sl_turn *a, const sl_turn *b) {
    int order = (a->place_ms > b->place_ms) - (a->place_ms < b->place_ms);
    return order ? order : (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

RB_GENERATE_STATIC(sl_turn_line, sl_turn, node, compare_turns) // NOLINT

static double place_of(const sl_turn *turn, double charged_ms) {
    return charged_ms - (turn->urgent ? HEAD_START_MS : 0);
}

void sl_turns_add(sl_turns *turns, sl_turn *turn) {
    double charged_ms = turns->served_ms;
    if (turn->account) {
        charged_ms = sl_max(turn->account->charged_ms, charged_ms);
        turn->account->charged_ms = charged_ms;
    }
    turn->place_ms = place_of(turn, charged_ms);
    turn->arrival = turns->arrivals++;
    turn->is_waiting = true;
    RB_INSERT(sl_turn_line, &turns->lines[turn->slow], turn);
}

void sl_turns_remove(sl_turns *turns, sl_turn *turn) {
    RB_REMOVE(sl_turn_line, &turns->lines[turn->slow], turn);
    turn->is_waiting = false;
}

bool sl_turns_would_advance(const sl_turns *turns, const sl_turn *turn, const sl_account *account) {
    double owners_ms = turn->account ? place_of(turn, turn->account->charged_ms) : turn->place_ms;
    return place_of(turn, sl_max(account->charged_ms, turns->served_ms)) <
           sl_max(owners_ms, turn->place_ms);
}

/// Charges only rise, so it is enough to move a turn back when it comes to the front.
static sl_turn *front_of(struct sl_turn_line *line) {
    sl_turn *turn = RB_MIN(sl_turn_line, line);
    while (turn && turn->account && place_of(turn, turn->account->charged_ms) > turn->place_ms) {
        RB_REMOVE(sl_turn_line, line, turn);
        turn->place_ms = place_of(turn, turn->account->charged_ms);
        RB_INSERT(sl_turn_line, line, turn);
        turn = RB_MIN(sl_turn_line, line);
    }
    return turn;
}

sl_turn *sl_turns_peek(sl_turns *turns, sl_duty duty) {
    sl_turn *quick = front_of(&turns->lines[false]);
    sl_turn *slow = duty & SL_DUTY_QUICK ? NULL : front_of(&turns->lines[true]);
    sl_turn *first = !quick || (slow && compare_turns(slow, quick) < 0) ? slow : quick;
    return first && (duty & SL_DUTY_URGENT) && !first->urgent ? NULL : first;
}

sl_turn *sl_turns_take(sl_turns *turns, sl_duty duty) {
    sl_turn *turn = sl_turns_peek(turns, duty);
    if (turn) {
        turns->served_ms = sl_max(turns->served_ms, sl_turns_peek(turns, SL_DUTY_ANY)->place_ms);
        sl_turns_remove(turns, turn);
    }
    return turn;
}
