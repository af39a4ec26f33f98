package lowdim.internal.ml.connect;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.util.RawValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.ServiceLoader;
import java.util.UUID;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.catalog.Catalog;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructType;

/**
 * Lets a Spark Connect client call any method of a stage, though the server offers a library's
 * stages only {@code fit} and {@code transform}. The Python client writes the call into the
 * metadata of an extra column, and a stage that finds that column hands its input to this class.
 * {@code _connect.py} is the client's side.
 */
public final class RemoteCall {
  private static final String MARK = "__lowdim_call__";
  private static final String REQUEST = "request";
  private static final String VIEW = "lowdim_result_";
  private static final int MOST_LENT = 16;
  static final ObjectMapper JSON =
      JsonMapper.builder().enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS).build();

  /** Models that the next fit takes as a Param, by a random name. */
  private static final Map<String, Object> LENT = new LinkedHashMap<>();

  private RemoteCall() {}

  public static boolean isIn(Dataset<?> rows) {
    return Arrays.asList(rows.columns()).contains(MARK);
  }

  /** The table that the stage's method gives, or else one cell with its result. */
  public static Dataset<Row> answer(Params stage, Dataset<?> rows) {
    JsonNode request = request(rows);
    Catalog views = rows.sparkSession().catalog();
    request.path("forget").forEach(name -> views.dropTempView(VIEW + name.asText()));
    if (!request.has("keep")) {
      return run(stage, rows, request);
    }
    // The server plans a request again whenever its small cache has lost it, and planning is
    // what runs a search. So the result waits in a view until the client has no use for it.
    String view = VIEW + request.get("keep").asText();
    if (!views.tableExists(view)) {
      run(stage, rows, request).createOrReplaceTempView(view);
    }
    return rows.sparkSession().table(view);
  }

  private static Dataset<Row> run(Params stage, Dataset<?> rows, JsonNode request) {
    String method = request.path("method").asText();
    Object result =
        switch (method) {
          case "@params" -> plainParams(stage);
          case "@lend" -> stage;
          default ->
              Invocation.of(
                  stage.getClass(),
                  stage,
                  method,
                  request.path("arguments"),
                  tables(rows, request.path("tables").asInt()));
        };
    if (result instanceof Model<?> model) {
      result =
          JSON.createObjectNode()
              .put("lent", lend(model))
              .put("class", model.getClass().getName())
              .putRawValue("params", new RawValue(plainParams(model)))
              .toString();
    }
    if (!(result instanceof Dataset<?> table)) {
      StructType schema = new StructType().add("result", Invocation.typeOf(result));
      return rows.sparkSession()
          .createDataFrame(List.of(RowFactory.create(new Object[] {result})), schema);
    }
    if (!request.has("then")) {
      return table.toDF();
    }
    // The server keeps no stage but models, so what another stage has to report goes with its
    // table.
    MetadataBuilder reports = new MetadataBuilder();
    for (JsonNode name : request.get("then")) {
      reports.putString(
          name.asText(),
          Invocation.of(stage.getClass(), stage, name.asText(), JSON.createArrayNode(), List.of())
              .toString());
    }
    return table.select(functions.col("*"), functions.lit(0).as(MARK, reports.build()));
  }

  /** Fits with the Params that hold a stage, which Spark's own messages cannot carry. */
  public static <M extends Model<M>> M fit(Estimator<M> stage, Dataset<?> rows) {
    Estimator<M> whole = stage.copy(ParamMap.empty());
    setParams(whole, request(rows));
    return whole.fit(rows.drop(MARK));
  }

  private static JsonNode request(Dataset<?> rows) {
    try {
      return JSON.readTree(rows.schema().apply(MARK).metadata().getString(REQUEST));
    } catch (JsonProcessingException | NoSuchElementException e) {
      throw new BadInputException("The column " + MARK + " is lowdim's own. Rename it.", e);
    }
  }

  /** Several tables come as one, each in a struct of its own, and the mark says whose a row is. */
  private static List<Dataset<Row>> tables(Dataset<?> rows, int count) {
    return count == 1
        ? List.of(rows.drop(MARK))
        : IntStream.range(0, count)
            .mapToObj(i -> rows.where(functions.col(MARK).equalTo(i)).select("table" + i + ".*"))
            .toList();
  }

  private static String plainParams(Params stage) {
    List<String> fields = new ArrayList<>();
    for (Param<?> any : stage.params()) {
      Param<Object> param = stage.getParam(any.name());
      if (stage.isSet(param) && !(stage.getOrDefault(param) instanceof Params)) {
        fields.add("\"" + param.name() + "\":" + param.jsonEncode(stage.getOrDefault(param)));
      }
    }
    return "{" + String.join(",", fields) + "}";
  }

  private static void setParams(Params stage, JsonNode values) {
    values
        .fieldNames()
        .forEachRemaining(
            name -> {
              Param<Object> param = stage.getParam(name);
              JsonNode value = values.get(name);
              stage.set(param, value.isObject() ? held(value) : param.jsonDecode(value.toString()));
            });
  }

  /** An estimator must be one that the server itself would make. */
  @SuppressWarnings("rawtypes") // A class literal has no type argument.
  private static Object held(JsonNode described) {
    if (described.has("lent")) {
      return take(described.get("lent").asText());
    }
    String name = described.path("class").asText();
    Estimator<?> stage =
        ServiceLoader.load(Estimator.class).stream()
            .filter(provider -> provider.type().getName().equals(name))
            .findFirst()
            .orElseThrow(
                () ->
                    BadInputException.of(
                        "This Spark Connect server has no estimator %s. Add its jar, or choose another stage.",
                        name))
            .get();
    setParams(stage, described.path("params"));
    return stage;
  }

  private static synchronized String lend(Params model) {
    if (LENT.size() == MOST_LENT) {
      LENT.remove(LENT.keySet().iterator().next());
    }
    String name = UUID.randomUUID().toString();
    LENT.put(name, model);
    return name;
  }

  static synchronized Object take(String name) {
    if (!LENT.containsKey(name)) {
      throw new IllegalStateException(
          "The server no longer has the model that this fit was given. Call fit again.");
    }
    return LENT.remove(name);
  }
}
