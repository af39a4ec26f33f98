package lowdim.internal.core.methods;

import java.util.Map;

/**
 * An entry of {@link Methods}: a name that users write, and all that lowdim knows of it. The traits
 * are set while the table is built, and never change afterwards.
 */
public sealed class Method permits LinearMethod {
  /** What a method promises. */
  public enum Kind {
    /** Linear, and keeps squared length in expectation. */
    UNBIASED,
    /** Its output is on a scale of its own, so distances are not comparable with the input's. */
    NONLINEAR,
    /** Learns from the labels, in {@code labelCol}. */
    SUPERVISED,
    /** Linear, and learnt from the rows. It keeps their scale, and can only shorten a distance. */
    LEARNT,
    /** Gives codes instead of features, so it has no k. */
    CODES,
    /** One of MLlib's stages, for comparison. */
    BASELINE
  }

  /** Refuses a k and a number of features on which the stage would fail without a remedy. */
  interface SizeCheck {
    void require(int k, int features);
  }

  private final String name;
  private final Kind kind;
  private final String stage;
  private final Map<String, Object> params;
  private SizeCheck sizeCheck = (k, features) -> {};
  private boolean takesImages;

  Method(String name, Kind kind, String stage, Map<String, Object> params) {
    this.name = name;
    this.kind = kind;
    this.stage = stage;
    this.params = params;
  }

  final Method limitedBy(SizeCheck check) {
    sizeCheck = check;
    return this;
  }

  final Method onImages() {
    takesImages = true;
    return this;
  }

  public final String name() {
    return name;
  }

  public final Kind kind() {
    return kind;
  }

  /** The class of the estimator that fits it. Saved models hold such names, so none can change. */
  public final String stage() {
    return stage;
  }

  /** The Params that choose this method among those of its stage. */
  public final Map<String, Object> params() {
    return params;
  }

  /** Whether it needs the shape of the images, which then settles k unless that is given. */
  public final boolean takesImages() {
    return takesImages;
  }

  public final boolean makesCodes() {
    return kind == Kind.CODES;
  }

  public final void requireFits(int k, int features) {
    sizeCheck.require(k, features);
  }

  @Override
  public final String toString() {
    return name;
  }
}
