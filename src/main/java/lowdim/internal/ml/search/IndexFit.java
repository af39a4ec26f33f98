package lowdim.internal.ml.search;

import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;

/** Makes the {@link SearchIndex} that an estimator's Params ask for. */
public final class IndexFit {
  private IndexFit() {}

  /** Checks the schema of the table to fit on, and the Params that say how it is searched. */
  public static void check(
      SearchParams<?> stage, StructType schema, String param, String featuresCol) {
    SearchSettings.requireOneKind(stage);
    if (stage.isDefined(stage.quantizer())) {
      if (stage.isSet(stage.metric())) {
        SearchSettings.requireMetric(quantizer(stage).metric(), Metric.of(stage.getMetric()));
      }
      var unused = CodeColumn.require(schema, "codesCol", stage.getCodesCol());
      return;
    }
    var unused = FeatureColumn.declaredWidth(schema, param, featuresCol);
    if (stage.isDefined(stage.projection())
        && !(stage.getProjection().hasParam("inputCol")
            && stage.getProjection().hasParam("outputCol"))) {
      throw BadInputException.of(
          "projection cannot be a %s. Set it to a stage with inputCol and outputCol, such as RandomProjection.",
          stage.getProjection().getClass().getSimpleName());
    }
  }

  private static Quantizer quantizer(SearchParams<?> stage) {
    return Stages.quantizerOf((QuantizerModel<?>) stage.getQuantizer()).quantizer();
  }

  /** Reads and persists the rows now, or their codes if the stage has a quantizer. */
  public static SearchIndex fit(
      SearchParams<?> stage, Dataset<?> rows, RowColumns columns, RowNames names) {
    SearchIndex index;
    Metric metric = Metric.of(stage.getMetric());
    if (stage.isDefined(stage.quantizer())) {
      metric = quantizer(stage).metric();
      CodeColumn codes =
          CodeColumn.of(rows.schema(), "codesCol", stage.getCodesCol(), quantizer(stage));
      RowColumns own =
          new RowColumns(
              columns.tag(), columns.tags(), codes.name(), columns.within(), columns.carried());
      index =
          new SearchIndex(
              (QuantizerModel<?>) stage.getQuantizer(),
              SearchTable.of(rows, own, new RowForm.Codes(codes)));
    } else {
      index = ofRows(stage, rows, columns, names, metric);
    }
    try {
      var unusedSpace = index.space(metric);
      if (stage.getTargetRecall() < 1) {
        var unused = index.cells(metric, SearchSettings.seed(stage));
      }
      return index;
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      index.release();
      throw e;
    }
  }

  private static SearchIndex ofRows(
      SearchParams<?> stage, Dataset<?> rows, RowColumns columns, RowNames names, Metric metric) {
    FeatureColumn features = FeatureColumn.of(rows, "inputCol", columns.row(), OnInvalid.REFUSE);
    SearchTable<Point> table = SearchTable.of(rows, columns, new RowForm.Points(features));
    try {
      boolean projects = stage.isDefined(stage.projection()) && table.count() > 0;
      return new SearchIndex(
          features.width(),
          table,
          names,
          projects ? fit(stage.getProjection(), rows, features, metric) : null);
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      table.release();
      throw e;
    }
  }

  private static Transformer fit(
      Estimator<?> projection, Dataset<?> rows, FeatureColumn features, Metric metric) {
    String stage = projection.getClass().getName();
    if (stage.equals(Methods.QUANTIZE.stage())) {
      Param<Object> own = projection.getParam("metric");
      if (projection.isSet(own)) {
        SearchSettings.requireMetric(Metric.of((String) projection.getOrDefault(own)), metric);
      }
      return Stages.fitOn(
          projection.copy(new ParamMap().put(own, Choices.label(metric))), rows, features.name());
    }
    // ProjectedSpace gives such a model unit rows.
    boolean onUnitRows = metric == Metric.COSINE && stage.equals(Methods.RANDOMIZED_PCA.stage());
    return Stages.fitOn(
        projection, onUnitRows ? features.checked(rows, true) : rows, features.name());
  }
}
