/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the place of the web page in a build without its libraries. */
#include "web/web.h"

#include "errors/errors.h"

play_web *play_web_new(play_player *player, const play_options *options, const char *address,
                       bool quiet, GError **error)
{
    gst_hub75_set_settings_error(error, "This build has no --web. Install libsoup-3.0-dev and "
                                        "libqrencode-dev, and build again with -Dweb=enabled.");
    return NULL;
}

void play_web_free(play_web *web)
{
}

int play_web_trial_main(char **arguments)
{
    return EXIT_FAILURE;
}
