/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes still and animated WebP with libwebp. */
#include "picture/decoders.h"
#include "picture/structure.h"

#include <webp/demux.h>

#define CHUNK_HEADER_BYTES 8
#define FILE_HEADER_BYTES 12

static void read_metadata(picture_job *job, const WebPData *file)
{
    WebPDemuxState state;
    WebPDemuxer *demuxer = WebPDemuxPartial(file, &state);
    WebPChunkIterator found;
    if (WebPDemuxGetChunk(demuxer, "EXIF", 1, &found))
        job->orientation = picture_exif_orientation(found.chunk.bytes, found.chunk.size);
    if (WebPDemuxGetChunk(demuxer, "ICCP", 1, &found))
        picture_set_profile(job, found.chunk.bytes, found.chunk.size);
    WebPDemuxDelete(demuxer);
}

/* The incremental decoder gives the upper rows of a file that is cut short. */
static void decode_still(picture_job *job, int width, int height)
{
    int stride = 4 * width, rows = 0;
    gsize size = (gsize)stride * (gsize)height;
    g_autofree guint8 *pixels = g_try_malloc0(size);
    WebPIDecoder *decoder = pixels ? WebPINewRGB(MODE_RGBA, pixels, size, stride) : NULL;
    if (!decoder)
        return;
    WebPIUpdate(decoder, job->data, job->size);
    WebPIDecGetRGB(decoder, &rows, NULL, NULL, NULL);
    WebPIDelete(decoder);
    if (rows > 0)
        picture_emit(job,
                     &(picture_frame){GST_VIDEO_FORMAT_RGBA, width, height, (gsize)stride, pixels});
}

/* libwebp refuses an animation that is cut short, so the copy ends after the last whole chunk. */
static guint8 *copy_whole_chunks(const picture_job *job, gsize *size)
{
    guint64 limit =
        MIN(job->size, (guint64)picture_read_number(job->data + 4, 4, false) + CHUNK_HEADER_BYTES);
    for (*size = FILE_HEADER_BYTES; *size + CHUNK_HEADER_BYTES <= limit;) {
        guint64 length = picture_read_number(job->data + *size + 4, 4, false);
        guint64 end = *size + CHUNK_HEADER_BYTES + length + length % 2;
        if (end > limit)
            break;
        *size = (gsize)end;
    }
    guint8 *copy = g_memdup2(job->data, *size);
    GST_WRITE_UINT32_LE(copy + 4, *size - CHUNK_HEADER_BYTES);
    return copy;
}

static void decode_animation(picture_job *job)
{
    gsize size;
    g_autofree guint8 *copy = copy_whole_chunks(job, &size);
    WebPAnimDecoder *decoder = WebPAnimDecoderNew(&(WebPData){copy, size}, NULL);
    WebPAnimInfo info;
    if (!decoder || !WebPAnimDecoderGetInfo(decoder, &info))
        return;
    guint8 *pixels;
    for (int start_ms = 0, end_ms; WebPAnimDecoderGetNext(decoder, &pixels, &end_ms);
         start_ms = end_ms) {
        const picture_frame frame = {GST_VIDEO_FORMAT_RGBA,
                                     (int)info.canvas_width,
                                     (int)info.canvas_height,
                                     4 * (gsize)info.canvas_width,
                                     pixels,
                                     info.frame_count > 1,
                                     ((guint)end_ms - (guint)start_ms) * GST_MSECOND};
        if (!picture_emit(job, &frame))
            break;
    }
    WebPAnimDecoderDelete(decoder);
}

void picture_decode_webp(picture_job *job)
{
    WebPBitstreamFeatures features;
    if (WebPGetFeatures(job->data, job->size, &features) != VP8_STATUS_OK ||
        !picture_check_size(job, features.width, features.height))
        return;
    read_metadata(job, &(WebPData){job->data, job->size});
    if (features.has_animation)
        decode_animation(job);
    else
        decode_still(job, features.width, features.height);
}
