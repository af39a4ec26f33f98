package lowdim.internal.io.image;

import java.awt.image.BufferedImage;
import java.awt.image.WritableRaster;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import lowdim.internal.io.scan.BadValue;

/** Decodes PGM and PPM images, as text or as bytes, for which the JDK has no reader. */
final class Netpbm {
  private static final int LARGEST_SAMPLE = 65_535;

  private final InputStream in;

  private Netpbm(InputStream in) {
    this.in = in;
  }

  /** Leaves the stream, which must support marks, where it was. */
  static boolean startsAt(InputStream in) throws IOException {
    in.mark(3);
    String magic = new String(in.readNBytes(3), StandardCharsets.ISO_8859_1);
    in.reset();
    return magic.matches("P[2356][\\s#]");
  }

  static Picture read(InputStream in) throws BadValue, IOException {
    int kind = in.readNBytes(2)[1];
    return new Netpbm(in).picture(kind == '5' || kind == '6', kind == '3' || kind == '6' ? 3 : 1);
  }

  private Picture picture(boolean binary, int channels) throws BadValue, IOException {
    int width = number();
    int height = number();
    int white = number();
    if (width < 1 || height < 1 || white < 1 || white > LARGEST_SAMPLE) {
      throw damaged("its header is wrong");
    }
    int step = Picture.thinning(width, height);
    // 16 bits hold 8 exactly, since 65,535 is 257 times 255.
    int top = channels == 1 ? LARGEST_SAMPLE : 255;
    BufferedImage pixels =
        new BufferedImage(
            (width + step - 1) / step,
            (height + step - 1) / step,
            channels == 1 ? BufferedImage.TYPE_USHORT_GRAY : BufferedImage.TYPE_3BYTE_BGR);
    WritableRaster raster = pixels.getRaster();
    for (int y = 0; y < height; y++) {
      for (int i = 0; i < width * channels; i++) {
        int sample = !binary ? number() : white > 255 ? next() << 8 | next() : next();
        if (sample > white) {
          throw damaged("a pixel is brighter than its white");
        }
        if (y % step == 0 && i / channels % step == 0) {
          raster.setSample(
              i / channels / step,
              y / step,
              i % channels,
              (int) Math.round((double) sample * top / white));
        }
      }
    }
    if (startOfWord() >= 0) {
      throw new BadValue(
          "it has more than the one image of its header", "save each as a file of its own");
    }
    return new Picture(pixels, width, height);
  }

  /** Reads one character past the digits, which in the header is the one before the pixels. */
  private int number() throws BadValue, IOException {
    long value = 0;
    int digits = 0;
    int c = startOfWord();
    for (; c >= '0' && c <= '9' && digits < 9; c = in.read(), digits++) {
      value = 10 * value + c - '0';
    }
    if (digits == 0 || (c >= 0 && !Character.isWhitespace(c))) {
      throw damaged(c < 0 ? "it ends too early" : "it has something else where a number should be");
    }
    return (int) value;
  }

  /** The first character that is neither space nor in a comment, or -1. */
  private int startOfWord() throws IOException {
    int c = in.read();
    for (boolean comment = false;
        c >= 0 && (comment || c == '#' || Character.isWhitespace(c));
        c = in.read()) {
      comment = (comment || c == '#') && c != '\n' && c != '\r';
    }
    return c;
  }

  private int next() throws BadValue, IOException {
    int value = in.read();
    if (value < 0) {
      throw damaged("it ends too early");
    }
    return value;
  }

  private static BadValue damaged(String how) {
    return new BadValue("the image is damaged (" + how + ")");
  }
}
