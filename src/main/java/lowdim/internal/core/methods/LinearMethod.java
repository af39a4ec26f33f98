package lowdim.internal.core.methods;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.ToDoubleFunction;
import lowdim.bounds.Bound;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;

/**
 * A linear method that keeps squared length in expectation, so that {@code plan} can try it. Unless
 * its entry says otherwise, it has no bound of its own, suits all data, and costs as much as a
 * dense matrix.
 */
public final class LinearMethod extends Method {
  /** Makes the map that the stage makes. Only a method that {@link #learns} looks at the rows. */
  interface Fit {
    RowMap map(Shape shape, Sparsity sparsity, List<Point> rows);
  }

  /** The regularity is that of the differences between rows, and may cost a scan. */
  interface Proof {
    Bound bound(int features, DoubleSupplier regularity);
  }

  private final Fit fit;
  private boolean learns;
  private Proof proof;
  private Weakness weakness;
  private ToDoubleFunction<Workload> cost = Workload::denseProduct;

  LinearMethod(String name, String stage, Map<String, Object> params, Fit fit) {
    super(name, Kind.UNBIASED, stage, params);
    this.fit = fit;
  }

  LinearMethod learning() {
    learns = true;
    return this;
  }

  LinearMethod provenBy(Proof value) {
    proof = value;
    return this;
  }

  LinearMethod weakOnSpikes(Weakness value) {
    weakness = value;
    return this;
  }

  LinearMethod costing(ToDoubleFunction<Workload> value) {
    cost = value;
    return this;
  }

  /** The map of a method that does not learn. */
  public RowMap map(Shape shape, Sparsity sparsity) {
    return fit.map(shape, sparsity, List.of());
  }

  /** The map that the stage would fit on these rows, with its default Params. */
  public RowMap fit(Shape shape, List<Point> rows) {
    return fit.map(shape, Sparsity.DEFAULT, rows);
  }

  /** Whether the map depends on rows as well as on the seed. */
  public boolean learns() {
    return learns;
  }

  /** Whether it has a bound of its own, with usable constants. */
  public boolean isProven() {
    return proof != null;
  }

  /** Its own bound, or else the Gaussian's as a heuristic. */
  public MethodBound bound(int features, DoubleSupplier regularity) {
    return new MethodBound(
        name(), isProven() ? proof.bound(features, regularity) : Bound.gaussian(), isProven());
  }

  /** A rough count of multiply-adds, which only has to tell a second from a minute. */
  public double cost(Workload work) {
    return cost.applyAsDouble(work);
  }

  /** Only such a method can earn a {@link #warning}, so for the others no row needs to be read. */
  public boolean skipsFeatures() {
    return weakness != null;
  }

  /** Gives cause and remedy if it will distort these rows much more than a Gaussian matrix. */
  public Optional<String> warning(int k, Sparsity sparsity, List<Point> rows) {
    return skipsFeatures() ? weakness.warning(name(), k, sparsity, rows) : Optional.empty();
  }
}
