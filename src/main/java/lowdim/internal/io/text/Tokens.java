package lowdim.internal.io.text;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.io.scan.Limits;

/**
 * Splits one line at a time at runs of spaces and tabs. A token is a range of the line's bytes, and
 * is not copied.
 */
public final class Tokens {
  private byte[] bytes;
  private int[] bounds = new int[64];
  private int count;

  /** Returns their number, in which one more than the limit on columns stands for any beyond it. */
  public int read(Lines lines) {
    bytes = lines.bytes();
    count = 0;
    for (int at = lines.start(); at < lines.end() && count <= Limits.COLUMNS; at++) {
      if (bytes[at] != ' ' && bytes[at] != '\t') {
        bounds = 2 * count == bounds.length ? Arrays.copyOf(bounds, 4 * count) : bounds;
        bounds[2 * count] = at;
        at = Lines.find(bytes, at, lines.end(), ' ', '\t');
        bounds[2 * count++ + 1] = at;
      }
    }
    return count;
  }

  public int start(int token) {
    return bounds[2 * token];
  }

  public int end(int token) {
    return bounds[2 * token + 1];
  }

  /** NaN for anything but a finite number. */
  public double number(int token) {
    return NumberStyle.PLAIN.feature(bytes, start(token), end(token));
  }

  /** Up to 18 digits, or else -1. */
  public long whole(int token) {
    long value = end(token) - start(token) > 18 ? -1 : 0;
    for (int at = start(token); at < end(token) && value >= 0; at++) {
      value = bytes[at] < '0' || bytes[at] > '9' ? -1 : 10 * value + bytes[at] - '0';
    }
    return value;
  }

  /** For guesses and messages. */
  public String shown(int token) {
    return TextEncoding.text(bytes, start(token), end(token));
  }

  /**
   * The numbers of a line that has nothing but whole ones, as a line of counts has. Otherwise none.
   */
  public long[] counts(Lines lines) {
    long[] counts = IntStream.range(0, read(lines)).mapToLong(this::whole).toArray();
    return Arrays.stream(counts).allMatch(value -> value >= 0) ? counts : new long[0];
  }
}
