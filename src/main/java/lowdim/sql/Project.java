package lowdim.sql;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.ml.columns.OutputType;
import org.apache.spark.sql.api.java.UDF4;

/**
 * {@code lowdim_project(vector, method, k, seed)} applies a random projection that needs no fitted
 * model. The result is an {@code array<float>}, bit for bit what the projection stage with that
 * method, k and seed gives. The number of features is taken from the vector, and the query fails if
 * a vector's length differs from that of those before it.
 */
public final class Project implements UDF4<Object, Object, Object, Object, float[]> {
  private static final long serialVersionUID = 1L;
  static final String NAME = "lowdim_project";

  private record Drawn(String method, int inputs, long outputs, long seed) {
    RowMap build() {
      List<String> seeded =
          Stream.concat(Stream.of(Methods.AUTO), Methods.LINEAR.stream())
              .filter(it -> !it.learns())
              .map(LinearMethod::name)
              .toList();
      if (!seeded.contains(method.toLowerCase(Locale.ROOT))) {
        throw Arguments.wrong(
            "method",
            method,
            "one of "
                + String.join(", ", seeded)
                + ". For another method, save a fitted model and call "
                + Transform.NAME);
      }
      if (outputs < 1 || outputs > Shape.MAX_OUTPUTS) {
        throw Arguments.wrong(
            "k", outputs, Phrases.format("a whole number from 1 to %,d", Shape.MAX_OUTPUTS));
      }
      return Methods.linear(method).map(new Shape(inputs, (int) outputs, seed), Sparsity.DEFAULT);
    }
  }

  private static final Recent<Drawn, RowMap> MAPS = new Recent<>(256);

  public Project() {}

  @Override
  public float[] call(Object vector, Object method, Object k, Object seed) {
    if (vector == null || method == null || k == null || seed == null) {
      return null;
    }
    return Arguments.of(
        NAME,
        () -> {
          Drawn key =
              new Drawn(
                  Arguments.text("method", method),
                  Arguments.width("vector", vector),
                  Arguments.whole("k", k),
                  Arguments.whole("seed", seed));
          return Widths.checking(
              key,
              () -> List.of(key.method, key.outputs, key.seed),
              key.inputs,
              () -> {
                RowMap map = MAPS.get(key, key::build);
                RowBlock row = Arguments.row("vector", vector, key.inputs);
                return Arguments.finite("vector", (float[]) OutputType.FLOATS.project(map, row)[0]);
              });
        });
  }
}
