package lowdim.internal.core.codes;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.spec.Fingerprint;
import lowdim.internal.core.spec.MapCodec;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.core.spec.ModelState;

/**
 * Everything needed to rebuild a {@link Quantizer}, and its conversion to and from the arrays of a
 * saved model.
 *
 * @param version the format version of the codes
 * @param projection the map that is applied before quantizing, or null
 * @param centroids in the coordinates of the centred rows. The first is the origin
 * @param budget the requested bytes for each code, or 0 if the bit allocation alone sets the size,
 *     as it does with the {@code bits} Param and in version 1
 */
@SuppressWarnings("ArrayRecordComponent") // Specs are never compared.
public record QuantizerSpec(
    int version,
    int inputs,
    Metric metric,
    MapSpec projection,
    Centering centering,
    float[][] centroids,
    long seed,
    BitAllocation allocation,
    int budget)
    implements Serializable {
  private static final String PROJECTION = "projection.";

  /** By the numbers that the id is made of. */
  private static final List<Metric> METRICS = List.of(Metric.EUCLIDEAN, Metric.COSINE, Metric.DOT);

  /** The bits that a budget leaves for the levels. They fill whole bytes. */
  public static int levelBits(int budget, int features) {
    return Byte.SIZE * Math.min(features, budget - CodeLayout.headerBytes(budget, features));
  }

  public Quantizer build() {
    RowMap map = projection == null ? null : projection.build();
    return new Quantizer(this, new Preprocessing(inputs, metric, map), id(map));
  }

  /** A digest of the spec. The basis is left out, since the deviations come from it. */
  private long id(RowMap map) {
    double[] centre = centering.mean();
    int sinceVersion2 = version == 1 ? 0 : Float.BYTES * centroids.length * centre.length;
    ByteBuffer bytes =
        ByteBuffer.allocate(
            64 + Double.BYTES * (centre.length + 2 * allocation.widths().length) + sinceVersion2);
    bytes
        .putInt(version)
        .putInt(inputs)
        .putInt(METRICS.indexOf(metric))
        .putLong(seed)
        .putDouble(centering.unit());
    Arrays.stream(centre).forEach(bytes::putDouble);
    Arrays.stream(allocation.deviations()).forEach(bytes::putDouble);
    Arrays.stream(allocation.widths()).forEach(bytes::putInt);
    bytes.putLong(map == null ? -1 : Long.parseLong(Fingerprint.of(map), 16));
    if (version > 1) {
      Arrays.stream(centroids).forEach(bytes.putInt(budget).asFloatBuffer()::put);
    }
    long id = UUID.nameUUIDFromBytes(bytes.array()).getLeastSignificantBits();
    // The two bytes of a tag differ, which tells a file of codes from one of images with a border.
    return version > 1 && (byte) id == (byte) (id >> Byte.SIZE) ? id ^ 1 : id;
  }

  public ModelState encode() {
    ModelState state =
        ModelState.EMPTY
            .with("codeVersion", version)
            .with("inputs", inputs)
            .with("cosine", metric == Metric.COSINE ? 1 : 0)
            .with("centre", centering.mean())
            .with("unit", centering.unit())
            .with("seed", Long.toString(seed))
            .with("widths", Arrays.stream(allocation.widths()).asDoubleStream().toArray())
            .with("deviations", allocation.deviations());
    if (allocation.basis() != null) {
      state = state.with("basis", allocation.basis());
    }
    if (metric == Metric.DOT) {
      state = state.with("dot", 1);
    }
    if (version > 1) {
      state = state.with("centroids", centroids).with("budget", budget);
    }
    return projection == null
        ? state
        : state.with(PROJECTION, MapCodec.encode(projection, projection.build()));
  }

  public static QuantizerSpec decode(ModelState state) {
    int version = state.integer("codeVersion");
    if (version > CodeLayout.VERSION) {
      throw BadInputException.of(
          "The saved model makes codes of version %d, and this lowdim knows those up to %d. Upgrade lowdim.",
          version, CodeLayout.VERSION);
    }
    ModelState front = state.part(PROJECTION);
    MapSpec projection = front.numbers.isEmpty() ? null : MapCodec.decode(front);
    if (projection != null) {
      MapCodec.verify(front, projection.build());
    }
    int[] widths = state.integers("widths");
    double[] centre = state.numbers("centre");
    return new QuantizerSpec(
        version,
        state.integer("inputs"),
        state.has("dot") ? Metric.DOT : METRICS.get(state.integer("cosine")),
        projection,
        new Centering(centre, state.number("unit")),
        version == 1 ? new float[1][centre.length] : state.floatRows("centroids", centre.length),
        Long.parseLong(state.text("seed")),
        new BitAllocation(
            state.has("basis") ? state.floatRows("basis", widths.length) : null,
            widths,
            state.numbers("deviations")),
        version == 1 ? 0 : state.integer("budget"));
  }
}
