// One worker, in simulated time.
#include "cells/turns.h"

#include <criterion/criterion.h>

typedef struct client {
    sl_turn turn;
    sl_account account;
    double job_ms;
    double had_ms;
} client;

static sl_turns turns;

static void ask(client *asking) {
    asking->turn.account = &asking->account;
    sl_turns_add(&turns, &asking->turn);
}

static client *serve(sl_duty duty) {
    client *served = (client *)sl_turns_take(&turns, duty);
    if (served) {
        served->account.charged_ms += served->job_ms;
        served->had_ms += served->job_ms;
    }
    return served;
}

/// Whoever is served asks again at once.
static void run_for(double duration_ms) {
    while (duration_ms > 0) {
        client *served = serve(SL_DUTY_ANY);
        duration_ms -= served->job_ms;
        ask(served);
    }
}

Test(turns, busy_clients_get_equal_time_whatever_their_jobs_cost_or_claim, .timeout = 60) {
    client clients[] = {{.turn = {.urgent = true, .slow = true}, .job_ms = 500},
                        {.turn = {.urgent = true}, .job_ms = 3},
                        {.job_ms = 2},
                        {.turn = {.slow = true}, .job_ms = 40}};
    for (int i = 0; i < 4; i++) {
        ask(&clients[i]);
    }
    run_for(100000);
    for (int i = 0; i < 4; i++) {
        cr_expect_float_eq(clients[i].had_ms, 25000, 600, "client %d had %g", i, clients[i].had_ms);
    }
}

Test(turns, a_walkers_prefetch_passes_the_urgent_jobs_of_a_crowd_of_teleporters, .timeout = 60) {
    enum {
        TELEPORTERS = 20
    };
    client teleporters[TELEPORTERS];
    for (int i = 0; i < TELEPORTERS; i++) {
        teleporters[i] = (client){.turn = {.urgent = true, .slow = true}, .job_ms = 300 + 7 * i};
        ask(&teleporters[i]);
    }
    run_for(60000);
    client walker = {.job_ms = 3};
    for (int i = 0; i < 50; i++) {
        ask(&walker);
        int passed_by = 0;
        for (client *served = serve(SL_DUTY_ANY); served != &walker; served = serve(SL_DUTY_ANY)) {
            ask(served);
            passed_by++;
        }
        cr_assert_leq(passed_by, 1); // In order of arrival it would be all of them.
        run_for(2000);
    }
}

Test(turns, time_alone_is_neither_held_against_a_client_nor_saved_up_by_another, .timeout = 60) {
    client early = {.job_ms = 10};
    client late = {.job_ms = 10};
    ask(&early);
    run_for(60000);
    early.had_ms = 0;
    ask(&late);
    run_for(1000);
    cr_expect_float_eq(early.had_ms, 500, 10);
    cr_expect_float_eq(late.had_ms, 500, 10);
}

Test(turns, a_charge_moves_back_the_jobs_that_already_wait, .timeout = 60) {
    client heavy = {.job_ms = 500};
    client light = {.job_ms = 1};
    sl_turn second = {.account = &heavy.account};
    ask(&heavy);
    sl_turns_add(&turns, &second);
    ask(&light);
    cr_expect_eq(serve(SL_DUTY_ANY), &heavy);
    cr_expect(sl_turns_would_advance(&turns, &second, &light.account));
    cr_expect_not(sl_turns_would_advance(&turns, &light.turn, &heavy.account));
    cr_expect_eq(serve(SL_DUTY_ANY), &light);
    cr_expect_eq(sl_turns_take(&turns, SL_DUTY_ANY), &second);
}

Test(turns, the_worker_for_urgent_jobs_gives_nobody_more_than_a_share, .timeout = 60) {
    client teleporter = {.turn = {.urgent = true, .slow = true}, .job_ms = 500};
    client walker = {.job_ms = 3};
    ask(&walker);
    ask(&teleporter);
    cr_expect_eq(serve(SL_DUTY_URGENT), &teleporter);
    ask(&teleporter);
    cr_expect_null(serve(SL_DUTY_URGENT));
    cr_expect_eq(serve(SL_DUTY_QUICK), &walker);
    cr_expect_null(serve(SL_DUTY_QUICK));
    cr_expect_eq(serve(SL_DUTY_URGENT), &teleporter);
}
