package lowdim.internal.core.maps;

import java.io.Serializable;
import lowdim.internal.BadInputException;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/** What every seeded map starts from: d, k and the seed. */
public final class Shape implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The largest k. */
  public static final int MAX_OUTPUTS = 1 << 20;

  private final int inputs;
  private final int outputs;
  private final long seed;

  public Shape(int inputs, int outputs, long seed) {
    this.inputs = inputs;
    this.outputs = outputs;
    this.seed = seed;
  }

  public int inputs() {
    return inputs;
  }

  public int outputs() {
    return outputs;
  }

  public long seed() {
    return seed;
  }

  public long entries() {
    return (long) inputs * outputs;
  }

  Draws draws(Purpose purpose) {
    return new Draws(seed, purpose);
  }

  Draws matrixDraws() {
    return draws(Purpose.MATRIX);
  }

  /** Refuses a k above d for a method that cannot make more outputs than it has inputs. */
  public void requireNoMoreOutputsThanInputs(String method) {
    if (outputs > inputs) {
      throw BadInputException.of(
          "k is %d, but %s gives at most as many outputs as there are features, here %d."
              + " Set k to %d or less, or use the method gaussian.",
          outputs, method, inputs, inputs);
    }
  }
}
