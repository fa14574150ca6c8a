/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The order of the steps. */
#include "steps/steps.h"

#include "base/util.h"

enum {
    ADAPTER,
    PANEL,
};

static const struct step {
    step_result (*take)(interview *self);
    int after_misfit;
} steps[] = {
    [ADAPTER] = {choose_adapter, ADAPTER},
    [PANEL] = {find_panel, ADAPTER},
    {choose_registers, PANEL},
    {count_panels, PANEL},
    {arrange_panels, PANEL},
    {tune_timing, PANEL},
    {limit_power},
    {offer_backend},
};

bool interview_run(interview *self)
{
    for (int next = 0; next < HUB75_COUNT(steps);) {
        const step_result result = steps[next].take(self);
        if (result == STEP_STOP)
            return false;
        next = result == STEP_DONE ? next + 1 : steps[next].after_misfit;
    }
    return true;
}

void interview_finish(interview *self)
{
    g_queue_clear(&self->untried_chips);
    g_clear_pointer(&self->panel_search, search_free);
    g_clear_pointer(&self->table, g_array_unref);
}
