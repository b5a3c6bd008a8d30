#include "session/eviction.h"

#include "codec.h"

bool sl_schedule_forget_cell(sl_schedule *schedule, size_t index, sl_bytes *out) {
    uint32_t number = schedule->agenda.cells.items[index].progress.number;
    sl_agenda_forget(&schedule->agenda, index);
    schedule->holding.passed_over = 0;
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.cells = &number;
    message.n_cells = 1;
    return SL_ENCODE_SERVER(out, FORGET, forget, &message);
}

void sl_note_drawn(sl_schedule *schedule, const sl_cell_claim *claim) {
    sl_cell_claim *drawn = &schedule->agenda.drawn;
    if (sl_claimed_set(drawn) != (claim ? sl_claimed_set(claim) : NULL)) {
        sl_cell_cache_release(schedule->stream->cache, drawn);
        if (claim) {
            sl_cell_cache_share(claim, drawn);
        }
        schedule->holding.passed_over = 0;
    }
}

sl_step sl_make_room(sl_schedule *schedule, size_t index, uint64_t bytes, sl_bytes *out,
                     sl_error *error) {
    sl_agenda *agenda = &schedule->agenda;
    if (sl_holding_is_all_in_use(&schedule->holding)) {
        for (size_t i = agenda->cells.count - 1; i > index; i--) {
            if (agenda->cells.items[i].progress.number != 0) {
                return sl_step_written(sl_schedule_forget_cell(schedule, i, out), error);
            }
        }
        if (index == 0 && agenda->drawn.cell) {
            sl_note_drawn(schedule, NULL);
            return SL_STEP_AGAIN;
        }
        schedule->starved_index = index;
        return SL_STEP_IDLE;
    }
    sl_id_list *evicted = &schedule->stream->removed;
    sl_id_list_clear(evicted);
    bool ok = sl_holding_evict(&schedule->holding, agenda, bytes, evicted);
    if (ok && evicted->words.count == 0) {
        return SL_STEP_AGAIN;
    }
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.objects = evicted->words.items;
    message.n_objects = evicted->words.count;
    return sl_step_written(ok && SL_ENCODE_SERVER(out, FORGET, forget, &message), error);
}
