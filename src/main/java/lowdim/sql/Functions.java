package lowdim.sql;

import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/**
 * Registers lowdim's SQL functions. Each is a class of this package, which {@code
 * registerJavaFunction} takes too. Each gives null if any argument is null.
 */
public final class Functions {
  private Functions() {}

  /**
   * Adds {@code lowdim_project}, {@code lowdim_transform}, {@code lowdim_encode} and {@code
   * lowdim_distance} to the session. They read models with the Hadoop settings that it has now.
   */
  public static void register(SparkSession spark) {
    ModelFolders folders = ModelFolders.of(spark);
    DataType floats = OutputType.FLOATS.sqlType();
    ArrayUdf.of(new Project(), floats).register(spark, Project.NAME);
    ArrayUdf.of(new Transform(folders), floats).register(spark, Transform.NAME);
    ArrayUdf.of(new Encode(folders), DataTypes.BinaryType).register(spark, Encode.NAME);
    ArrayUdf.of(new Distance(folders), DataTypes.DoubleType).register(spark, Distance.NAME);
  }
}
