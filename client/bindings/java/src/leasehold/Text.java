package leasehold;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Pointer;

/** Text to and from C, in UTF-8 whatever the platform's encoding is. */
final class Text {
  /** A function that gives text as snprintf does. */
  interface Source {
    long read(Pointer seat, byte[] buffer, long size);
  }

  private Text() {}

  static byte[] encode(String text) {
    if (text == null) {
      return null;
    }
    if (text.indexOf('\0') >= 0) {
      throw new IllegalArgumentException("the text contains a NUL character");
    }
    return (text + '\0').getBytes(UTF_8);
  }

  static String decode(Pointer text) {
    return text.getString(0, UTF_8.name());
  }

  /** The text may grow between two calls. */
  static String read(Pointer seat, Source source) {
    byte[] buffer;
    int length = 255;
    do {
      buffer = new byte[length + 1];
      length = (int) source.read(seat, buffer, buffer.length);
    } while (length >= buffer.length);
    return new String(buffer, 0, length, UTF_8);
  }
}
