package lowdim.internal.core.maps;

import java.io.Serializable;

/**
 * How sparse the user wants a matrix. A method ignores what does not apply to it.
 *
 * @param density the share of entries that are not zero, or null for the method's own
 * @param nonZeros the outputs that each input feeds, which a method caps at k
 */
public record Sparsity(Double density, int nonZeros) implements Serializable {
  public static final Sparsity DEFAULT = new Sparsity(null, 8);

  double densityOr(double usual) {
    return density == null ? usual : density;
  }
}
