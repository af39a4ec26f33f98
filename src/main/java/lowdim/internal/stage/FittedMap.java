package lowdim.internal.stage;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Supplier;
import lowdim.internal.BadInputException;
import lowdim.internal.maps.MatchingPursuit;
import lowdim.internal.maps.PseudoInverse;
import lowdim.internal.maps.RowMap;
import lowdim.internal.maps.SubspaceMap;
import lowdim.internal.spark.Shared;
import lowdim.internal.spec.Fingerprint;
import lowdim.internal.spec.ModelState;

/** A map, the state it was built from, and its broadcast. Copies of a model share one. */
public final class FittedMap implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final String FINGERPRINT = "fingerprint";

  private final ModelState state;
  private final Shared<RowMap> forward;

  /** By the most non-zeros that they give, which the pseudo-inverse does not limit. */
  private transient Map<OptionalInt, Shared<RowMap>> inverses;

  /** A state that was saved has a fingerprint, and the map must match it. */
  public FittedMap(ModelState state, RowMap map) {
    if (state.has(FINGERPRINT) && !state.text(FINGERPRINT).equals(Fingerprint.of(map))) {
      throw new BadInputException(
          "The projection rebuilt from this model differs from the one that was saved. Load it"
              + " with the lowdim version that saved it, or fit it again.");
    }
    this.state = state;
    this.forward = new Shared<>(map);
  }

  public RowMap map() {
    return forward.value();
  }

  public ModelState state() {
    return state;
  }

  ModelState stateToSave() {
    return state.with(FINGERPRINT, Fingerprint.of(map()));
  }

  Shared<RowMap> forward() {
    return forward;
  }

  /** The pseudo-inverse of a linear map, computed on first use. */
  Shared<RowMap> inverse() {
    return inverse(
        OptionalInt.empty(),
        () -> map() instanceof SubspaceMap subspace ? subspace.inverse() : PseudoInverse.of(map()));
  }

  /** The same by matching pursuit. */
  Shared<RowMap> sparseInverse(int maxNonZeros) {
    return inverse(OptionalInt.of(maxNonZeros), () -> new MatchingPursuit(map(), maxNonZeros));
  }

  private synchronized Shared<RowMap> inverse(OptionalInt key, Supplier<RowMap> make) {
    if (inverses == null) {
      inverses = new HashMap<>();
    }
    return inverses.computeIfAbsent(key, unused -> new Shared<>(make.get()));
  }

  synchronized void release() {
    forward.release();
    if (inverses != null) {
      inverses.values().forEach(Shared::release);
    }
  }
}
