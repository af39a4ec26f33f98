package lowdim.internal.core.maps;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * The shape of an image that is stored row by row, with a pixel's channels side by side, and the
 * subspaces of it that are images too.
 */
public record PixelGrid(int height, int width, int channels) implements Serializable {
  /** From height, width and perhaps channels, which must account for all the features. */
  public static PixelGrid of(int[] shape, int features) {
    if (shape.length < 2 || shape.length > 3 || Arrays.stream(shape).anyMatch(size -> size < 1)) {
      throw BadInputException.of(
          "imageShape cannot be %s. Set it to the height, the width and, for colour, the channels.",
          Arrays.toString(shape));
    }
    double values = Arrays.stream(shape).asDoubleStream().reduce(1, (a, b) -> a * b);
    if (values != features) {
      throw BadInputException.of(
          "imageShape %s has %.0f values, but the rows have %d features. Set it to the height,"
              + " width and channels of your images.",
          Arrays.toString(shape), values, features);
    }
    return new PixelGrid(shape[0], shape[1], shape.length == 3 ? shape[2] : 1);
  }

  /** The image of exactly k values that fits in this one and is nearest to its proportions. */
  public PixelGrid shrunkTo(int k) {
    int pixels = k / channels;
    return IntStream.rangeClosed(1, height)
        .filter(rows -> k % channels == 0 && pixels % rows == 0 && pixels / rows <= width)
        .mapToObj(rows -> new PixelGrid(rows, pixels / rows, channels))
        .min(Comparator.comparingDouble(this::stretchTo))
        .orElseThrow(() -> noImageOf(k));
  }

  /** Keeps all channels where random rows and columns of pixels cross, in their order. */
  public SubspaceMap draw(Shape shape, boolean rescale) {
    PixelGrid kept = shrunkTo(shape.outputs());
    Draws draws = shape.draws(Purpose.COORDINATES);
    int[] rows = draws.at(0).nextSubset(kept.height, height);
    int[] columns = draws.at(1).nextSubset(kept.width, width);
    int[] features =
        Arrays.stream(rows)
            .flatMap(row -> Arrays.stream(columns).map(column -> row * width + column))
            .flatMap(pixel -> IntStream.range(pixel * channels, (pixel + 1) * channels))
            .toArray();
    double[] factors = new double[features.length];
    Arrays.fill(factors, rescale ? Math.sqrt((double) shape.inputs() / shape.outputs()) : 1);
    return new SubspaceMap(shape.inputs(), features, factors);
  }

  private double stretchTo(PixelGrid other) {
    double tall = (double) other.height * width;
    double wide = (double) other.width * height;
    return Math.max(tall / wide, wide / tall);
  }

  private BadInputException noImageOf(int k) {
    double scale = Math.min(1, Math.sqrt((double) k / channels / height / width));
    long rows = Math.max(1, Math.round(scale * height));
    long columns = Math.max(1, Math.round(scale * width));
    return BadInputException.of(
        "k is %d, but no image within %d x %d x %d has that many values. Set k to rows times"
            + " columns times channels, such as %d for %d x %d x %d.",
        k, height, width, channels, rows * columns * channels, rows, columns, channels);
  }
}
