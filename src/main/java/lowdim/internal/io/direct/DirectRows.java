package lowdim.internal.io.direct;

import java.util.Optional;
import lowdim.internal.io.Input;
import lowdim.internal.ml.columns.*;
import lowdim.internal.ml.stage.CompressionModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.*;
import org.apache.spark.sql.types.*;

/**
 * Reads vectors straight from Parquet pages into blocks of rows, as {@link DirectProjection} does,
 * but returns the results as a DataFrame for Spark to write.
 */
public final class DirectRows {
  private DirectRows() {}

  /**
   * The carried columns and the projected one, if the input and the model allow it.
   *
   * @param atAnyCost as for {@link Input#rowsInOrder}
   */
  public static Optional<Dataset<Row>> projected(
      Input input, Transformer model, boolean atAnyCost) {
    return input
        .sparkSource()
        .filter(
            source ->
                source.readsPages()
                    && source.check().label() == null
                    && model instanceof CompressionModel)
        .filter(source -> source.carried().size() < ColumnAppender.MAX_CARRIED_COLUMNS)
        .map(
            source -> {
              Dataset<Row> places = input.placesInOrder(atAnyCost);
              Results results = Results.of(model, places.sparkSession().sparkContext());
              return new ColumnAppender(
                      features(input),
                      source.reader(),
                      outputField(input, model),
                      results.width(),
                      results::cells)
                  .inBlocks(places, results.blockRows())
                  .drop(Columns.named(input.featuresCol()));
            });
  }

  static FeatureColumn features(Input input) {
    return new FeatureColumn(input.featuresCol(), input.layout().width(), OnInvalid.ERROR);
  }

  static StructField outputField(Input input, Transformer model) {
    StructField features = Columns.vector(input.featuresCol(), input.layout().width());
    return model.transformSchema(new StructType().add(features)).apply(Columns.PROJECTED);
  }
}
