package lowdim.internal.ml.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Tagged;
import lowdim.testing.LocalSpark;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;

class SearchTableTest {
  @Test
  void emptyPartitionsLeaveNoCoreWithoutRows() {
    SparkSession spark = LocalSpark.session();
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    int cores = context.defaultParallelism();
    SearchTable<Point> table =
        new SearchTable<>(
            spark,
            context
                .parallelize(IntStream.range(0, 4 * cores).boxed().toList(), 4 * cores)
                .filter(id -> id < cores)
                .map(id -> new Tagged<>(id, Point.dense(new double[] {id}))),
            SearchTable.header(DataTypes.IntegerType, false),
            RowForm.Points.ofWidth(1));

    assertThat(table.coalesced().glom().map(List::size).collect()).hasSize(cores).containsOnly(1);
    table.release();
  }
}
