package lowdim.internal.ml.stage;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import lowdim.internal.core.maps.ComponentsMap;
import lowdim.internal.core.maps.MatchingPursuit;
import lowdim.internal.core.maps.PseudoInverse;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.SubspaceMap;
import lowdim.internal.core.spec.MapCodec;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.spark.LazyBroadcast;

/**
 * A fitted projection's {@link MapSpec}, and the {@link RowMap} built from it with its broadcast.
 * Copies of a model share one instance.
 */
public final class FittedMap implements Serializable {
  private static final long serialVersionUID = 1L;

  private final MapSpec spec;
  private final LazyBroadcast<RowMap> forward;

  /** By the most non-zeros that they give, which the pseudo-inverse does not limit. */
  private transient Map<OptionalInt, LazyBroadcast<RowMap>> inverses;

  private final AtomicBoolean advised = new AtomicBoolean();

  public FittedMap(MapSpec spec) {
    this.spec = spec;
    this.forward = new LazyBroadcast<>(spec.build());
  }

  static FittedMap restore(ModelState state) {
    FittedMap fitted = new FittedMap(MapCodec.decode(state));
    MapCodec.verify(state, fitted.map());
    return fitted;
  }

  MapSpec spec() {
    return spec;
  }

  RowMap map() {
    return forward.value();
  }

  LazyBroadcast<RowMap> forward() {
    return forward;
  }

  /** True once, so that a model and its copies do not repeat themselves in the log. */
  boolean isFirstAdvice() {
    return !advised.getAndSet(true);
  }

  /** The pseudo-inverse of a linear map, computed on first use. */
  LazyBroadcast<RowMap> inverse() {
    return inverse(
        OptionalInt.empty(),
        () -> {
          if (map() instanceof ComponentsMap components) {
            return components.inverse();
          }
          return map() instanceof SubspaceMap subspace
              ? subspace.inverse()
              : PseudoInverse.of(map());
        });
  }

  /** The same by matching pursuit. */
  LazyBroadcast<RowMap> sparseInverse(int maxNonZeros) {
    return inverse(
        OptionalInt.of(maxNonZeros),
        () ->
            map() instanceof ComponentsMap components
                ? components.sparseInverse(maxNonZeros)
                : new MatchingPursuit(map(), maxNonZeros));
  }

  private synchronized LazyBroadcast<RowMap> inverse(OptionalInt key, Supplier<RowMap> make) {
    if (inverses == null) {
      inverses = new HashMap<>();
    }
    return inverses.computeIfAbsent(key, unused -> new LazyBroadcast<>(make.get()));
  }

  synchronized void release() {
    forward.release();
    if (inverses != null) {
      inverses.values().forEach(LazyBroadcast::release);
    }
  }
}
