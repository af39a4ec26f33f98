package lowdim.internal.core.spec;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.ActivationMap;
import lowdim.internal.core.maps.ChainedMap;
import lowdim.internal.core.maps.ComponentsMap;
import lowdim.internal.core.maps.ConvolutionMap;
import lowdim.internal.core.maps.DenseEntries;
import lowdim.internal.core.maps.Filters;
import lowdim.internal.core.maps.FourierMap;
import lowdim.internal.core.maps.HadamardMap;
import lowdim.internal.core.maps.LandmarkMap;
import lowdim.internal.core.maps.PixelGrid;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.maps.StoredMatrixMap;
import lowdim.internal.core.maps.SubspaceMap;
import lowdim.internal.core.methods.Methods;

/**
 * Everything needed to rebuild a fitted map: what was learnt from rows, and the seed of its random
 * parts. It is small apart from the learnt arrays, which must not be changed once they are in a
 * spec. {@link MapCodec} stores it.
 */
@SuppressWarnings("ArrayRecordComponent") // Specs are never compared.
public sealed interface MapSpec extends Serializable {
  /** Draws what comes from the seed. Every call gives a map with the same bits. */
  RowMap build();

  /** A map whose dot products stand for a kernel with the length scale sigma. */
  sealed interface KernelFeatures extends MapSpec {
    double sigma();
  }

  /** A matrix of {@code RandomProjection}, by the name of its method. */
  record Seeded(String method, Shape shape, Sparsity sparsity) implements MapSpec {
    @Override
    public RowMap build() {
      return Methods.linear(method).map(shape, sparsity);
    }
  }

  /** Output t is feature {@code features[t]} times {@code factors[t]}, and has {@code names[t]}. */
  record Subspace(int inputs, int[] features, double[] factors, String[] names) implements MapSpec {
    @Override
    public RowMap build() {
      return new SubspaceMap(inputs, features, factors);
    }
  }

  /** The projected mean has k values for each of the Gaussian projections that are activated. */
  record Activated(ActivationMap.Activation activation, Shape shape, double[] projectedMean)
      implements MapSpec {
    @Override
    public RowMap build() {
      RowMap projections = ActivationMap.projections(shape, projectedMean.length / shape.outputs());
      return new ActivationMap(projections, projectedMean, activation, shape.outputs());
    }
  }

  /** Random filters and pooling, and then a projection unless that gives {@code outputs} values. */
  record Convolution(
      PixelGrid image,
      Filters.Distribution distribution,
      int filters,
      int filterSize,
      int poolSize,
      int outputs,
      long seed)
      implements MapSpec {
    @Override
    public RowMap build() {
      double[][] weights = Filters.draw(distribution, filters, filterSize, image.channels(), seed);
      RowMap pooled = new ConvolutionMap(image, weights, filterSize, poolSize);
      if (outputs == pooled.outputs()) {
        return pooled;
      }
      Shape shape = new Shape(pooled.outputs(), outputs, seed);
      return new ChainedMap(
          pooled,
          outputs < shape.inputs() ? HadamardMap.subsampled(shape) : DenseEntries.gaussian(shape));
    }
  }

  /** Fourier features. Only the Matern kernel uses nu. */
  record Fourier(FourierMap.Law law, Shape shape, double sigma, double nu, boolean singlePrecision)
      implements KernelFeatures {
    @Override
    public RowMap build() {
      return FourierMap.of(law, shape, sigma, nu, singlePrecision);
    }
  }

  /** The kernel values to some rows, which are held by their non-zeros. */
  record Landmarks(List<Point> rows, LandmarkMap.Kernel kernel, double sigma, int degree)
      implements KernelFeatures {
    public Landmarks {
      rows = rows.stream().map(Point::withoutZeros).toList();
    }

    @Override
    public RowMap build() {
      return LandmarkMap.of(rows.toArray(Point[]::new), kernel, sigma, degree);
    }
  }

  /**
   * A product with a learnt matrix.
   *
   * @param before the map whose output is multiplied, or null for the row itself
   * @param columns {@code columns[j][t]} is the weight of input j in output t
   */
  record Product(MapSpec before, double[][] columns) implements MapSpec {
    /** Appends zeros to {@code present} outputs, if needed to make {@code wanted}. */
    public static MapSpec padded(MapSpec spec, int present, int wanted) {
      if (present == wanted) {
        return spec;
      }
      double[][] columns = new double[present][wanted];
      IntStream.range(0, present).forEach(j -> columns[j][j] = 1);
      return new Product(spec, columns);
    }

    @Override
    public RowMap build() {
      RowMap product = new StoredMatrixMap(columns);
      return before == null ? product : new ChainedMap(before.build(), product);
    }

    @Override
    public MapSpec first() {
      return before == null ? this : before.first();
    }
  }

  /**
   * Principal components of the features that occur.
   *
   * @param weights {@code weights[j][t]} is the weight of the j-th of those features in output t
   * @param mean of each of those features
   * @param deviations the standard deviation along each component
   * @param shares of the total variance, along each component
   */
  record Components(
      FeatureSubset features,
      float[][] weights,
      double[] mean,
      double[] deviations,
      double[] shares,
      boolean whiten)
      implements MapSpec {
    @Override
    public RowMap build() {
      return new ComponentsMap(features, weights, mean, deviations, whiten);
    }
  }

  /** The step that takes the row itself. */
  default MapSpec first() {
    return this;
  }
}
