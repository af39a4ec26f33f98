package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;

/**
 * The concrete classes of the Vector API's preferred vectors. Cast a vector that a loop has updated
 * to its class before calling a method on it.
 *
 * <p>After a loop the JIT no longer knows a vector's class, and guesses it from a profile that the
 * whole JVM shares. MLlib's BLAS uses another class, so once that has run the guess fails, every
 * step of the loop allocates, and a product takes 40 times as long. With the cast, the JIT need not
 * guess.
 */
final class VectorClass {
  static final Class<? extends DoubleVector> DOUBLES =
      DoubleVector.zero(DoubleVector.SPECIES_PREFERRED).getClass();
  static final Class<? extends FloatVector> FLOATS =
      FloatVector.zero(FloatVector.SPECIES_PREFERRED).getClass();

  private VectorClass() {}
}
