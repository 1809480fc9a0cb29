/* Text files as editors and other systems save them. */
#include "text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { MAX_FILE_BYTES = 1 << 18 };

typedef struct {
    int unit; /* bytes */
    bool big_endian;
} Encoding;

/* The first character is a byte-order mark or ASCII, so its zero bytes tell the rest. */
static Encoding detect_encoding(const unsigned char *bytes, size_t size)
{
    if (size >= 4 && !bytes[0] && !bytes[1])
        return (Encoding){4, true};
    if (size >= 4 && !bytes[2] && !bytes[3])
        return (Encoding){4, false};
    if (size >= 2 && (!bytes[0] || (bytes[0] == 0xfe && bytes[1] == 0xff)))
        return (Encoding){2, true};
    if (size >= 2 && (!bytes[1] || (bytes[0] == 0xff && bytes[1] == 0xfe)))
        return (Encoding){2, false};
    return (Encoding){1, false};
}

static unsigned long unit_at(const unsigned char *bytes, Encoding encoding)
{
    unsigned long unit = 0;
    for (int i = 0; i < encoding.unit; i++)
        unit = unit << 8 | bytes[encoding.big_endian ? i : encoding.unit - 1 - i];
    return unit;
}

static char *put_utf8(char *to, unsigned long code)
{
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *to++ = (char)(lead[more] | code >> 6 * more);
    while (more-- > 0)
        *to++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    return to;
}

/* Replaces what word processors and other systems put in the place of plain characters. */
static void simplify(char *text)
{
    static const char *const pairs[][2] = {
        {"\r\n", "\n"},         {"\r", "\n"},          {"\x1a", ""}, /* the DOS end of file */
        {"\xef\xbb\xbf", ""},   {"\xe2\x80\x8b", ""},  /* byte-order mark, zero width */
        {"\xc2\xa0", " "},      {"\xe2\x88\x92", "-"}, /* no-break space, minus */
        {"\xe2\x80\x9c", "\""}, {"\xe2\x80\x9d", "\""}};
    char *to = text;
    while (*text) {
        size_t i = 0;
        while (i < sizeof pairs / sizeof *pairs &&
               strncmp(text, pairs[i][0], strlen(pairs[i][0])) != 0)
            i++;
        if (i == sizeof pairs / sizeof *pairs) {
            *to++ = *text++;
            continue;
        }
        text += strlen(pairs[i][0]);
        if (pairs[i][1][0])
            *to++ = pairs[i][1][0];
    }
    *to = '\0';
}

char *read_text_file(const char *path)
{
    static unsigned char bytes[MAX_FILE_BYTES + 1];
    static char text[2 * MAX_FILE_BYTES];
    const Origin origin = {path, 0};
    FILE *file = fopen(path, "rb");
    const size_t size = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    if (!file || ferror(file))
        refuse(origin, "cannot read the config file: %s", strerror(errno));
    fclose(file);
    if (size > MAX_FILE_BYTES)
        refuse(origin, "a config file may have at most %d bytes", MAX_FILE_BYTES);

    const Encoding encoding = detect_encoding(bytes, size);
    const size_t unit = (size_t)encoding.unit;
    char *to = text;
    for (size_t at = 0; at < size; at += unit) {
        unsigned long code = at + unit <= size ? unit_at(bytes + at, encoding) : 0;
        if (unit == 2 && code >> 10 == 0x36 && at + 4 <= size) { /* a surrogate pair */
            at += 2;
            code = 0x10000 + ((code & 0x3ff) << 10 | (unit_at(bytes + at, encoding) & 0x3ff));
        }
        if (code == 0 || code > 0x10ffff)
            refuse(origin, "the config file is not text, or is cut short");
        if (unit == 1)
            *to++ = (char)code;
        else
            to = put_utf8(to, code);
    }
    *to = '\0';
    simplify(text);
    return text;
}
