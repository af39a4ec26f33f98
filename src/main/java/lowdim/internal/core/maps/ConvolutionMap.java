package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;

/**
 * Fixed random filters, then max pooling, then ReLU. Input and output are images stored row by row,
 * with a pixel's channels side by side. A filter stays inside the image; a pool at the edge may be
 * partial.
 */
public final class ConvolutionMap extends RowByRowMap {
  private static final long serialVersionUID = 1L;

  private final int height;
  private final int width;
  private final int channels;
  private final int size;
  private final int pool;

  /** {@code weights[j][f]} is the weight of a patch's value j in filter f. */
  private final double[][] weights;

  /** The weights come from {@link Filters#draw}. */
  public ConvolutionMap(PixelGrid image, double[][] weights, int size, int pool) {
    super(
        image.height() * image.width() * image.channels(),
        outputs(image, weights[0].length, size, pool));
    height = image.height();
    width = image.width();
    channels = image.channels();
    this.size = size;
    this.pool = pool;
    this.weights = weights;
  }

  /**
   * The number of outputs. It refuses a filter that does not fit and an output that is too wide.
   */
  public static int outputs(PixelGrid image, int filters, int size, int pool) {
    if (size > Math.min(image.height(), image.width())) {
      throw BadInputException.of(
          "filterSize is %d, but the images have %d x %d pixels. Lower filterSize.",
          size, image.height(), image.width());
    }
    long outputs =
        (long) filters * pools(image.height(), size, pool) * pools(image.width(), size, pool);
    if (outputs > Shape.MAX_OUTPUTS) {
      throw BadInputException.of(
          "The filters give %,d values for each image, and the limit is %,d. Lower numFilters, or"
              + " raise poolSize.",
          outputs, Shape.MAX_OUTPUTS);
    }
    return (int) outputs;
  }

  private static int pools(int pixels, int size, int pool) {
    return (pixels - size) / pool + 1;
  }

  @Override
  void map(VectorOps ops, Point row, double[] image) {
    double[] pixels = row.toArray();
    int filters = weights[0].length;
    int span = size * channels;
    VectorOps.Product<double[]> product = ops.product(weights);
    double[][] patches = Precision.DOUBLE.allocate(width - size + 1, weights.length);
    double[][] responses = Precision.DOUBLE.allocate(patches.length, filters);
    double[][] pooled = Precision.DOUBLE.allocate(pools(width, size, pool), filters);
    for (int top = 0; top + size <= height; top++) {
      for (int left = 0; left < patches.length; left++) {
        for (int i = 0; i < size; i++) {
          int from = ((top + i) * width + left) * channels;
          System.arraycopy(pixels, from, patches[left], i * span, span);
        }
        Arrays.fill(responses[left], 0);
      }
      product.addTo(patches, 0, responses);
      // Pools start at zero, which is the ReLU.
      for (int left = 0; left < patches.length; left++) {
        raise(pooled[left / pool], responses[left]);
      }
      if ((top + 1) % pool == 0 || top + size == height) {
        for (int p = 0; p < pooled.length; p++) {
          System.arraycopy(
              pooled[p], 0, image, (top / pool * pooled.length + p) * filters, filters);
          Arrays.fill(pooled[p], 0);
        }
      }
    }
  }

  private static void raise(double[] largest, double[] values) {
    for (int f = 0; f < largest.length; f++) {
      largest[f] = Math.max(largest[f], values[f]);
    }
  }

  @Override
  public void export(Steps steps) {
    steps.convolution(new int[] {height, width, channels}, size, pool, weights, outputs());
  }
}
