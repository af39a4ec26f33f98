package lowdim.internal.core.codes;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;
import lowdim.internal.BadInputException;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.spec.Fingerprint;
import lowdim.internal.core.spec.MapCodec;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.core.spec.ModelState;

/**
 * All that fixes a quantizer, and the arrays as which a model stores it.
 *
 * @param projection null for none
 * @param unit a power of two near the rows' distance from the centre, by which they are divided
 * @param basis the weight of each feature in each coordinate, or null for the seed's rotation
 * @param widths the bits of each coordinate
 * @param deviations the usual size of each coordinate, of which only the ratios matter
 */
@SuppressWarnings("ArrayRecordComponent") // Specs are never compared.
public record QuantizerSpec(
    int inputs,
    boolean cosine,
    MapSpec projection,
    double[] centre,
    double unit,
    long seed,
    float[][] basis,
    int[] widths,
    double[] deviations)
    implements Serializable {
  private static final String PROJECTION = "projection.";

  public Quantizer build() {
    RowMap map = projection == null ? null : projection.build();
    return new Quantizer(this, new Preprocessing(inputs, cosine, map), id(map));
  }

  /** A digest of the spec. The basis is left out, since the deviations come from it. */
  private long id(RowMap map) {
    ByteBuffer bytes = ByteBuffer.allocate(64 + Double.BYTES * (centre.length + 2 * widths.length));
    bytes
        .putInt(CodeLayout.VERSION)
        .putInt(inputs)
        .putInt(cosine ? 1 : 0)
        .putLong(seed)
        .putDouble(unit);
    Arrays.stream(centre).forEach(bytes::putDouble);
    Arrays.stream(deviations).forEach(bytes::putDouble);
    Arrays.stream(widths).forEach(bytes::putInt);
    bytes.putLong(map == null ? -1 : Long.parseLong(Fingerprint.of(map), 16));
    return UUID.nameUUIDFromBytes(bytes.array()).getLeastSignificantBits();
  }

  public ModelState encode() {
    ModelState state =
        ModelState.EMPTY
            .with("codeVersion", CodeLayout.VERSION)
            .with("inputs", inputs)
            .with("cosine", cosine ? 1 : 0)
            .with("centre", centre)
            .with("unit", unit)
            .with("seed", Long.toString(seed))
            .with("widths", Arrays.stream(widths).asDoubleStream().toArray())
            .with("deviations", deviations);
    if (basis != null) {
      state = state.with("basis", basis);
    }
    return projection == null
        ? state
        : state.with(PROJECTION, MapCodec.encode(projection, projection.build()));
  }

  public static QuantizerSpec decode(ModelState state) {
    if (state.integer("codeVersion") > CodeLayout.VERSION) {
      throw BadInputException.of(
          "The saved model makes codes of version %d, and this lowdim knows those up to %d. Upgrade lowdim.",
          state.integer("codeVersion"), CodeLayout.VERSION);
    }
    ModelState front = state.part(PROJECTION);
    MapSpec projection = front.numbers.isEmpty() ? null : MapCodec.decode(front);
    if (projection != null) {
      MapCodec.verify(front, projection.build());
    }
    int[] widths = state.integers("widths");
    return new QuantizerSpec(
        state.integer("inputs"),
        state.integer("cosine") == 1,
        projection,
        state.numbers("centre"),
        state.number("unit"),
        Long.parseLong(state.text("seed")),
        state.has("basis") ? state.floatRows("basis", widths.length) : null,
        widths,
        state.numbers("deviations"));
  }
}
