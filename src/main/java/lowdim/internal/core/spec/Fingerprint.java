package lowdim.internal.core.spec;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/** A digest of what a map does to one fixed row, to tell whether a seed still gives that map. */
public final class Fingerprint {
  private static final int PROBED_FEATURES = 64;

  private Fingerprint() {}

  public static String of(RowMap map) {
    Draws draws = new Draws(0, Purpose.FINGERPRINT);
    int[] features = draws.nextSubset(Math.min(PROBED_FEATURES, map.inputs()), map.inputs());
    double[] values = new double[features.length];
    Arrays.setAll(values, p -> draws.nextGaussian());
    double[] output = map.apply(Point.sparse(map.inputs(), features, values));
    ByteBuffer bytes = ByteBuffer.allocate(output.length * Float.BYTES);
    for (double value : output) {
      // Rounded, so that a model also opens on a processor without fused multiply-add.
      bytes.putFloat((float) value);
    }
    CRC32 digest = new CRC32();
    digest.update(bytes.array());
    return Long.toHexString(digest.getValue());
  }
}
