/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes with libavformat and libavcodec, from memory. */
#include "picture/decoders.h"

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#define IO_BUFFER_BYTES 32768

#if LIBAVUTIL_VERSION_MAJOR < 58
#define FRAME_DURATION(frame) ((frame)->pkt_duration)
#else
#define FRAME_DURATION(frame) ((frame)->duration)
#endif

/* Gives the frames of one stream of the file. */
typedef struct {
    picture_job *job;
    gsize position;
    AVIOContext *io;
    AVFormatContext *demuxer; /* NULL if the file is one packet */
    const AVStream *stream;
    AVCodecContext *codec;
    AVPacket *packet;
    AVFrame *frame, *rgba;
    struct SwsContext *converter;
} reader;

static void reader_clear(reader *self)
{
    sws_freeContext(self->converter);
    av_frame_free(&self->frame);
    av_frame_free(&self->rgba);
    av_packet_free(&self->packet);
    avcodec_free_context(&self->codec);
    avformat_close_input(&self->demuxer);
    if (self->io)
        av_freep(&self->io->buffer);
    avio_context_free(&self->io);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(reader, reader_clear)

static int read_bytes(void *user, uint8_t *to, int wanted)
{
    reader *self = user;
    gsize count = MIN((gsize)wanted, self->job->size - self->position);
    memcpy(to, self->job->data + self->position, count);
    self->position += count;
    return count ? (int)count : AVERROR_EOF;
}

static int64_t seek_bytes(void *user, int64_t offset, int whence)
{
    reader *self = user;
    if (whence & AVSEEK_SIZE)
        return (int64_t)self->job->size;
    if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0 || offset > (int64_t)self->job->size)
        return AVERROR(EINVAL);
    self->position = (gsize)offset;
    return offset;
}

static void open_demuxer(reader *self, const char *name)
{
    const AVInputFormat *format = name ? av_find_input_format(name) : NULL;
    if (!format)
        return;
    self->io = avio_alloc_context(av_malloc(IO_BUFFER_BYTES), IO_BUFFER_BYTES, 0, self, read_bytes,
                                  NULL, seek_bytes);
    self->demuxer = avformat_alloc_context();
    self->demuxer->pb = self->io;
    /* This makes an APNG delay of zero 100 ms, as in browsers. */
    AVDictionary *options = NULL;
    av_dict_set(&options, "default_fps", "10", 0);
    avformat_open_input(&self->demuxer, NULL, format, &options);
    av_dict_free(&options);
}

/* The stream with the most frames, and among those the largest: an icon has several sizes, and an
 * animated AVIF also holds a still. */
static const AVStream *find_main_stream(const AVFormatContext *demuxer)
{
    const AVStream *best = NULL;
    for (unsigned i = 0; i < demuxer->nb_streams; i++) {
        const AVStream *stream = demuxer->streams[i];
        if (stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
            (!best || stream->nb_frames > best->nb_frames ||
             (stream->nb_frames == best->nb_frames &&
              stream->codecpar->width > best->codecpar->width)))
            best = stream;
    }
    return best;
}

/* An animated AVIF keeps its transparency in a second track. Returns -1 if there is none. */
static int find_alpha_stream(const reader *colour)
{
    if (!colour->stream || colour->stream->nb_frames < 2)
        return -1;
    for (unsigned i = (unsigned)colour->stream->index + 1; i < colour->demuxer->nb_streams; i++) {
        const AVStream *stream = colour->demuxer->streams[i];
        if (stream->codecpar->codec_id == AV_CODEC_ID_AV1 &&
            stream->nb_frames == colour->stream->nb_frames)
            return (int)i;
    }
    return -1;
}

static int allocate_within_limits(AVCodecContext *codec, AVFrame *frame, int flags)
{
    return picture_check_size(codec->opaque, frame->width, frame->height)
               ? avcodec_default_get_buffer2(codec, frame, flags)
               : AVERROR(ERANGE);
}

/* `stream_index` is -1 for the main stream. */
static int reader_open(reader *self, picture_job *job, const char *demuxer, int stream_index)
{
    *self = (reader){job, .packet = av_packet_alloc(), .frame = av_frame_alloc(),
                     .rgba = av_frame_alloc()};
    open_demuxer(self, demuxer);
    if (self->demuxer)
        self->stream = stream_index < 0 ? find_main_stream(self->demuxer)
                                        : self->demuxer->streams[stream_index];
    if (!self->stream && (self->demuxer || !job->format->codec))
        return AVERROR_INVALIDDATA;
    const AVCodec *codec = self->stream ? avcodec_find_decoder(self->stream->codecpar->codec_id)
                                        : avcodec_find_decoder_by_name(job->format->codec);
    if (!codec)
        return AVERROR_DECODER_NOT_FOUND;
    self->codec = avcodec_alloc_context3(codec);
    if (self->stream)
        avcodec_parameters_to_context(self->codec, self->stream->codecpar);
    self->codec->opaque = job;
    self->codec->get_buffer2 = allocate_within_limits;
    self->codec->max_pixels = 2 * (int64_t)PICTURE_MOST_MEGAPIXELS * 1000000;
    return picture_check_size(job, self->codec->width, self->codec->height)
               ? avcodec_open2(self->codec, codec, NULL)
               : AVERROR(ERANGE);
}

static bool read_packet(reader *self)
{
    av_packet_unref(self->packet);
    if (!self->demuxer) {
        if (self->position == self->job->size || av_new_packet(self->packet, (int)self->job->size))
            return false;
        self->position = 0;
        return read_bytes(self, self->packet->data, self->packet->size) > 0;
    }
    while (av_read_frame(self->demuxer, self->packet) >= 0) {
        if (self->packet->stream_index == self->stream->index)
            return true;
        av_packet_unref(self->packet);
    }
    return false;
}

/* Passes over damaged frames. Returns the last error at the end of the file. */
static int read_frame(reader *self)
{
    int failure = AVERROR_EOF;
    for (bool drained = false; !self->job->too_large;) {
        int result = avcodec_receive_frame(self->codec, self->frame);
        if (result == 0)
            return 0;
        if (result == AVERROR_EOF || drained)
            break;
        drained = !read_packet(self);
        result = avcodec_send_packet(self->codec, drained ? NULL : self->packet);
        failure = result < 0 ? result : failure;
    }
    return failure;
}

static bool convert_frame(reader *self, enum AVPixelFormat format)
{
    const AVFrame *in = self->frame;
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(in->format);
    self->converter = sws_getCachedContext(
        self->converter, in->width, in->height, in->format, in->width, in->height, format,
        SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT, NULL, NULL, NULL);
    av_frame_unref(self->rgba);
    self->rgba->format = format;
    self->rgba->width = in->width;
    self->rgba->height = in->height;
    if (!self->converter || av_frame_get_buffer(self->rgba, 0) < 0)
        return false;
    if (layout->nb_components >= 3 && !(layout->flags & AV_PIX_FMT_FLAG_RGB)) {
        const int *matrix = sws_getCoefficients(in->colorspace);
        sws_setColorspaceDetails(self->converter, matrix, in->color_range == AVCOL_RANGE_JPEG,
                                 matrix, 1, 0, 1 << 16, 1 << 16);
    }
    return sws_scale(self->converter, (const uint8_t *const *)in->data, in->linesize, 0, in->height,
                     self->rgba->data, self->rgba->linesize) > 0;
}

static void copy_alpha(reader *alpha, AVFrame *to)
{
    if (read_frame(alpha) < 0 || !convert_frame(alpha, to->format) ||
        alpha->rgba->width != to->width || alpha->rgba->height != to->height)
        return;
    gssize bytes = to->format == AV_PIX_FMT_RGBA ? 1 : 2;
    for (gssize y = 0; y < to->height; y++)
        for (gssize x = 0; x < to->width; x++)
            memcpy(to->data[0] + y * to->linesize[0] + (4 * x + 3) * bytes,
                   alpha->rgba->data[0] + y * alpha->rgba->linesize[0] + 4 * x * bytes,
                   (gsize)bytes);
}

static void make_opaque(AVFrame *frame)
{
    gssize bytes = frame->format == AV_PIX_FMT_RGBA ? 1 : 2;
    for (gssize y = 0; y < frame->height; y++)
        for (gssize x = 0; x < frame->width; x++)
            memset(frame->data[0] + y * frame->linesize[0] + (4 * x + 3) * bytes, 0xFF,
                   (gsize)bytes);
}

static void note_colours(picture_job *job, const AVFrame *frame)
{
    const AVFrameSideData *icc = av_frame_get_side_data(frame, AV_FRAME_DATA_ICC_PROFILE);
    if (icc)
        picture_set_profile(job, icc->data, icc->size);
    job->primaries = frame->color_primaries;
    job->transfer = frame->color_trc;
}

/* Returns the error that ended it, or 0. */
static int emit_frames(picture_job *job, const char *demuxer)
{
    g_auto(reader) colour = {0};
    g_auto(reader) alpha = {0};
    int result = reader_open(&colour, job, demuxer, -1);
    int alpha_index = result >= 0 ? find_alpha_stream(&colour) : -1;
    bool has_alpha = alpha_index >= 0 && reader_open(&alpha, job, demuxer, alpha_index) >= 0;
    bool is_deep = false;
    while (result >= 0 && (result = read_frame(&colour)) == 0) {
        if (job->frames == 0) {
            is_deep = av_pix_fmt_desc_get(colour.frame->format)->comp[0].depth > 8;
            note_colours(job, colour.frame);
        }
        if (!picture_check_size(job, colour.frame->width, colour.frame->height) ||
            !convert_frame(&colour, is_deep ? AV_PIX_FMT_RGBA64LE : AV_PIX_FMT_RGBA))
            return 0;
        if (has_alpha)
            copy_alpha(&alpha, colour.rgba);
        if (job->format->is_opaque && job->format->is_opaque(job->data, job->size))
            make_opaque(colour.rgba);
        picture_frame frame = {is_deep ? GST_VIDEO_FORMAT_RGBA64_LE : GST_VIDEO_FORMAT_RGBA,
                               colour.rgba->width, colour.rgba->height,
                               (gsize)colour.rgba->linesize[0], colour.rgba->data[0]};
        frame.is_animated = colour.stream && !g_str_equal(job->format->name, "ICO");
        if (frame.is_animated)
            frame.duration =
                (GstClockTime)av_rescale_q(MAX(FRAME_DURATION(colour.frame), 0),
                                           colour.stream->time_base, (AVRational){1, GST_SECOND});
        if (!picture_emit(job, &frame))
            return 0;
    }
    return result;
}

void picture_decode_libav(picture_job *job)
{
    av_log_set_level(AV_LOG_QUIET);
    int result = emit_frames(job, job->format->demuxer);
    /* The demuxer of JPEG XL reads only animations. */
    if (!job->frames && job->format->demuxer && job->format->codec)
        result = emit_frames(job, NULL);
    if (result == AVERROR_DECODER_NOT_FOUND)
        picture_note_missing_decoder(job);
    else if (result < 0)
        picture_note_damage(job, result == AVERROR_EOF ? "it is cut short." : av_err2str(result));
}
