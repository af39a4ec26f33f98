package lowdim.sql;

import lowdim.internal.ml.columns.OutputType;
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
    spark.udf().register(Project.NAME, new Project(), floats);
    spark.udf().register(Transform.NAME, new Transform(folders), floats);
    spark.udf().register(Encode.NAME, new Encode(folders), DataTypes.BinaryType);
    spark.udf().register(Distance.NAME, new Distance(folders), DataTypes.DoubleType);
  }
}
