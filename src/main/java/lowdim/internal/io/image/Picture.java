package lowdim.internal.io.image;

import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.IndexColorModel;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.plugins.tiff.BaselineTIFFTagSet;
import javax.imageio.plugins.tiff.TIFFDirectory;
import javax.imageio.plugins.tiff.TIFFField;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.ml.storage.Storage;

/**
 * A decoded image file.
 *
 * @param width the width in the file, which exceeds that of {@code pixels} if a very large image
 *     was subsampled while it was decoded
 */
record Picture(BufferedImage pixels, int width, int height) {
  /** Larger images are thinned while they are decoded, to keep a task's memory small. */
  private static final double MOST_PIXELS_HELD = 1 << 23;

  static Picture read(Storage storage, DataFile file) throws BadValue, IOException {
    try (InputStream content = new BufferedInputStream(file.open(storage, 0));
        ImageInputStream input = new MemoryCacheImageInputStream(content)) {
      if (Netpbm.startsAt(content)) {
        return Netpbm.read(content);
      }
      Iterator<ImageReader> readers = ImageIO.getImageReaders(input);
      if (!readers.hasNext()) {
        throw new BadValue(
            "it is not a PNG, JPEG, BMP, GIF, TIFF, PGM or PPM image",
            "convert it to one of these");
      }
      return decode(readers.next(), input);
    }
  }

  boolean isGrey() {
    if (pixels.getColorModel() instanceof IndexColorModel palette) {
      return IntStream.range(0, palette.getMapSize())
          .allMatch(
              i ->
                  palette.getRed(i) == palette.getGreen(i)
                      && palette.getRed(i) == palette.getBlue(i));
    }
    return pixels.getColorModel().getColorSpace().getType() == ColorSpace.TYPE_GRAY;
  }

  /** From 0 to 255, row by row with the channels last. Each is the mean of the area it covers. */
  double[] values(int toWidth, int toHeight, int channels) {
    int fromWidth = pixels.getWidth();
    int fromHeight = pixels.getHeight();
    int stride = toWidth * channels;
    double[] values = new double[toHeight * stride];
    double[] narrowed = new double[stride];
    for (int y = 0; y < fromHeight; y++) {
      double[] row = row(y, channels);
      Arrays.fill(narrowed, 0);
      for (int x = 0; x < fromWidth; x++) {
        spread(row, x * channels, channels, x, fromWidth, narrowed, toWidth);
      }
      spread(narrowed, 0, stride, y, fromHeight, values, toHeight);
    }
    Arrays.setAll(values, i -> values[i] / ((double) fromWidth * fromHeight));
    return values;
  }

  /** Adds one of {@code sources} cells to the targets under it, by whole-number overlaps. */
  private static void spread(
      double[] from, int offset, int length, long index, int sources, double[] to, int targets) {
    long start = index * targets;
    long end = start + targets;
    for (long target = start / sources; target * sources < end; target++) {
      double overlap =
          (double) (Math.min(end, (target + 1) * sources) - Math.max(start, target * sources));
      for (int i = 0; i < length; i++) {
        to[(int) target * length + i] += overlap * from[offset + i];
      }
    }
  }

  private double[] row(int y, int channels) {
    int length = pixels.getWidth();

    ColorModel model = pixels.getColorModel();
    if (isGrey() && !(model instanceof IndexColorModel)) {
      // getRGB would take grey samples for linear light, and brighten them.
      int[] samples = pixels.getRaster().getSamples(0, y, length, 1, 0, (int[]) null);
      double white = Math.scalb(1.0, model.getComponentSize(0)) - 1;
      double[] row = new double[length * channels];
      Arrays.setAll(row, i -> samples[i / channels] * 255.0 / white);
      return row;
    }
    if (model.getColorSpace().getType() == ColorSpace.TYPE_CMYK && model.getPixelSize() == 32) {
      // The same holds for inks.
      int[] inks = pixels.getRaster().getPixels(0, y, length, 1, (int[]) null);
      return channelsOf(
          IntStream.range(0, length).map(x -> fromInks(inks, 4 * x)).toArray(), channels);
    }
    return channelsOf(pixels.getRGB(0, y, length, 1, null, 0, length), channels);
  }

  private static int fromInks(int[] inks, int at) {
    int rgb = 0;
    for (int i = 0; i < 3; i++) {
      rgb = rgb << 8 | ((255 - inks[at + i]) * (255 - inks[at + 3]) + 127) / 255;
    }
    return rgb;
  }

  private static double[] channelsOf(int[] rgb, int channels) {
    double[] row = new double[rgb.length * channels];
    Arrays.setAll(
        row, i -> channels == 3 ? (rgb[i / 3] >> (16 - 8 * (i % 3))) & 255 : luma(rgb[i]));
    return row;
  }

  /** The weights of ITU-R BT.601. */
  private static double luma(int rgb) {
    return (299 * ((rgb >> 16) & 255) + 587 * ((rgb >> 8) & 255) + 114 * (rgb & 255)) / 1000.0;
  }

  /** Refuses an image beyond the limits, and says every how many pixels of it are held. */
  static int thinning(int width, int height) throws BadValue {
    if ((long) width * height > Limits.IMAGE_PIXELS
        || Math.max(width, height) > Limits.IMAGE_SIDE) {
      throw new BadValue(
          Phrases.format(
              "it claims %,d x %,d pixels; the limit is %,d in all and %,d on a side",
              width, height, Limits.IMAGE_PIXELS, Limits.IMAGE_SIDE));
    }
    return (int) Math.ceil(Math.sqrt((double) width * height / MOST_PIXELS_HELD));
  }

  /** A TIFF file may also hold smaller copies or masks of its page, which it marks as such. */
  private static void requireOnePage(ImageReader reader) throws BadValue, IOException {
    String format = reader.getFormatName().toLowerCase(Locale.ROOT);
    int images = format.matches("gif|tiff?") ? reader.getNumImages(true) : 1;
    for (int i = 1; i < images; i++) {
      TIFFField kind =
          format.equals("gif")
              ? null
              : TIFFDirectory.createFromMetadata(reader.getImageMetadata(i))
                  .getTIFFField(BaselineTIFFTagSet.TAG_NEW_SUBFILE_TYPE);
      int copyOrMask =
          BaselineTIFFTagSet.NEW_SUBFILE_TYPE_REDUCED_RESOLUTION
              | BaselineTIFFTagSet.NEW_SUBFILE_TYPE_TRANSPARENCY;
      if (kind == null || (kind.getAsInt(0) & copyOrMask) == 0) {
        throw new BadValue(
            "it has " + images + " pages or frames, and a row is one image",
            "save each as a file of its own");
      }
    }
  }

  private static Picture decode(ImageReader reader, ImageInputStream input) throws BadValue {
    try {
      reader.setInput(input, false, true);
      requireOnePage(reader);
      // The JPEG decoder only warns of a truncated file, and fills the rest with grey.
      List<String> warnings = new ArrayList<>();
      reader.addIIOReadWarningListener((source, warning) -> warnings.add(warning));
      int width = reader.getWidth(0);
      int height = reader.getHeight(0);
      int step = thinning(width, height);
      ImageReadParam thinned = reader.getDefaultReadParam();
      thinned.setSourceSubsampling(step, step, 0, 0);
      BufferedImage pixels = reader.read(0, thinned);
      for (String warning : warnings) {
        if (warning.matches("(?is).*(truncated|premature end|bad huffman).*")) {
          throw new IOException(warning);
        }
      }
      if (pixels.getSampleModel().getSampleSize(0) > Short.SIZE) {
        throw new BadValue("it has more than 16 bits in a channel", "save the pixels as .npy");
      }
      return new Picture(pixels, width, height);
    } catch (IOException | RuntimeException e) {
      // The JDK's decoders throw all kinds of unchecked exceptions at damaged files.
      throw new BadValue("the image is damaged (" + Phrases.printable(Phrases.reason(e)) + ")");
    } finally {
      reader.dispose();
    }
  }
}
