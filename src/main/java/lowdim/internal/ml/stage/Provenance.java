package lowdim.internal.ml.stage;

import java.util.Arrays;
import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.ml.columns.Columns;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;

/**
 * Reads and writes the metadata that says how a compressed column was made: its input column and,
 * if the model learnt from rows, a sketch of those rows and the Params by which to fit it again.
 */
public final class Provenance {
  /** The note of a model, and the key in the metadata, that has a {@link RowSketch}. */
  static final String ROWS = "rows";

  private static final String INPUT = "lowdim.inputCol";
  private static final String STAGE = "stage";
  private static final String PARAMS = "params";

  private Provenance() {}

  public static StructField marked(StructField output, BaseModel<?> model) {
    MetadataBuilder metadata =
        new MetadataBuilder()
            .withMetadata(output.metadata())
            .putString(INPUT, (String) model.getOrDefault(model.getParam("inputCol")));
    if (model.notes.has(ROWS)) {
      MetadataBuilder params = new MetadataBuilder();
      for (Param<?> any : model.params()) {
        Param<Object> param = model.getParam(any.name());
        Object value = model.isSet(param) ? model.getOrDefault(param) : null;
        if (value != null
            && !(value instanceof Params)
            && !param.name().endsWith("Col")
            && !model.getDefault(param).contains(value)) {
          params.putString(param.name(), param.jsonEncode(value));
        }
      }
      metadata.putMetadata(
          Columns.LEARNT,
          new MetadataBuilder()
              .putLongArray(ROWS, sketch(model).orElseThrow())
              .putString(STAGE, StringUtils.removeEnd(model.getClass().getSimpleName(), "Model"))
              .putMetadata(PARAMS, params.build())
              .build());
    }
    return new StructField(output.name(), output.dataType(), output.nullable(), metadata.build());
  }

  /** Empty unless one of lowdim's stages made the column. */
  public static Optional<String> inputCol(StructField column) {
    return Optional.of(column.metadata())
        .filter(it -> it.contains(INPUT))
        .map(it -> it.getString(INPUT));
  }

  /**
   * Whether the column's model learnt from rows. One that was saved without a sketch shows only
   * labels.
   */
  public static boolean isLearnt(StructField column) {
    return column.metadata().contains(Columns.LEARNT) || Columns.usedLabels(column);
  }

  /** The {@link RowSketch} of those rows, if the model has one. */
  public static Optional<long[]> sketch(StructField column) {
    return Optional.of(column.metadata())
        .filter(it -> it.contains(Columns.LEARNT))
        .map(it -> it.getMetadata(Columns.LEARNT).getLongArray(ROWS));
  }

  /** The same of a model. */
  public static Optional<long[]> sketch(Transformer model) {
    return model instanceof BaseModel<?> own && own.notes.has(ROWS)
        ? Optional.of(
            Arrays.stream(own.notes.numbers(ROWS)).mapToLong(hash -> (long) hash).toArray())
        : Optional.empty();
  }

  /** An estimator like that of a column with a {@link #sketch}. */
  public static Estimator<?> estimator(StructField column) {
    Metadata learnt = column.metadata().getMetadata(Columns.LEARNT);
    Estimator<?> stage;
    try {
      stage =
          Class.forName("lowdim.feature." + learnt.getString(STAGE))
              .asSubclass(Estimator.class)
              .getConstructor()
              .newInstance();
    } catch (ReflectiveOperationException e) {
      throw new BadInputException(
          "The column '"
              + column.name()
              + "' comes from a stage that is unknown here. Upgrade lowdim.",
          e);
    }
    Metadata params = learnt.getMetadata(PARAMS);
    for (Param<?> any : stage.params()) {
      Param<Object> param = stage.getParam(any.name());
      if (params.contains(param.name())) {
        stage.set(param, param.jsonDecode(params.getString(param.name())));
      }
    }
    return stage;
  }
}
