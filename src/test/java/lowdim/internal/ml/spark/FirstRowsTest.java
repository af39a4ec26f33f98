package lowdim.internal.ml.spark;

import static org.assertj.core.api.Assertions.assertThat;

import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FirstRowsTest {
  @ParameterizedTest
  @ValueSource(strings = {"ExchangeRates", "InMemoryRelation"})
  void onlyARealShuffleKeepsTheRowsFromBeingRead(String name) {
    Dataset<Row> rows = LocalSpark.session().range(5).selectExpr("array(id) AS " + name);
    FeatureColumn column = new FeatureColumn(name, 1, OnInvalid.REFUSE);

    assertThat(FirstRows.of(rows, column)).hasSize(5);
    assertThat(FirstRows.of(rows.distinct(), column)).isEmpty();
  }
}
