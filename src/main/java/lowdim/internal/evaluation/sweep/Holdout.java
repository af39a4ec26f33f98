package lowdim.internal.evaluation.sweep;

import lowdim.internal.BadInputException;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.attribute.NominalAttribute;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** Training rows and the held-out rows that are scored, both read from a cache. */
record Holdout(
    SparkSession spark,
    JavaRDD<Example> train,
    JavaRDD<Example> test,
    FeatureColumn features,
    long trainRows) {
  static final String LABEL = "label";
  static final String FEATURES = "features";
  static final String ID = "id";
  static final String PREDICTION = "prediction";

  /** The training rows alone, split again so that a search never sees the test rows. */
  Holdout forValidation(int maxRows) {
    double share = Math.min(0.2, (double) maxRows / trainRows);
    JavaRDD<Example> validation = Example.between(train, 0, share);
    long rows = validation.count();
    if (rows == 0 || rows == trainRows) {
      throw BadInputException.of(
          "The %d training rows are too few or too alike to set some aside for --target-accuracy. Give more rows, or choose sizes with --k.",
          trainRows);
    }
    return new Holdout(
        spark, Example.between(train, share, 1), validation, features, trainRows - rows);
  }

  /** For the stages, which take tables. */
  Dataset<Row> table(JavaRDD<Example> rows) {
    StructType schema =
        new StructType()
            .add(Columns.vector(FEATURES, features.width()))
            .add(NominalAttribute.defaultAttr().withName(LABEL).toStructField())
            .add(ID, DataTypes.LongType);
    return spark.createDataFrame(
        rows.map(
            row -> RowFactory.create(FeatureColumn.vector(row.point), (double) row.label, row.id)),
        schema);
  }
}
