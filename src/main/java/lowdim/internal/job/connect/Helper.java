package lowdim.internal.job.connect;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import lowdim.bounds.Bound;
import lowdim.bounds.Regularity;
import lowdim.cli.Main;
import lowdim.internal.ml.connect.Invocation;
import lowdim.internal.ml.connect.ProgressFeed;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.stage.Stages;
import lowdim.sql.Functions;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/**
 * A stand-in Transformer through which a Spark Connect client calls {@code lowdim.bounds}, {@code
 * lowdim.sql} and {@code lowdim.job}. Those belong to no stage, and the server runs only stages.
 */
public final class Helper extends Transformer {
  private static final long serialVersionUID = 1L;

  private final String uid;

  public Helper() {
    this(Stages.newUid(Helper.class));
  }

  public Helper(String uid) {
    this.uid = uid;
  }

  public String run(String feed, String[] words) {
    return Main.capture(feed, words);
  }

  public String take(String feed, boolean close) {
    return ProgressFeed.take(feed, close);
  }

  public void registerFunctions(Dataset<Row> rows) {
    Functions.register(rows.sparkSession());
  }

  public Object bound(String factory, JsonNode given, String method, JsonNode arguments) {
    Object bound = Invocation.of(Bound.class, null, factory, given, List.of());
    return Invocation.of(Bound.class, bound, method, arguments, List.of());
  }

  public Object regularity(String method, JsonNode arguments) {
    return Invocation.of(Regularity.class, null, method, arguments, List.of());
  }

  @Override
  public Dataset<Row> transform(Dataset<?> rows) {
    return RemoteCall.answer(this, rows);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    throw new UnsupportedOperationException("This is no stage for a Pipeline.");
  }

  @Override
  public Helper copy(ParamMap extra) {
    return new Helper(uid);
  }

  @Override
  public String uid() {
    return uid;
  }
}
