package lowdim.internal.ml.udf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.function.BiConsumer;
import lowdim.internal.core.Phrases;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.api.java.UDF3;
import org.apache.spark.sql.api.java.UDF4;
import org.apache.spark.sql.expressions.UserDefinedFunction;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.slf4j.LoggerFactory;

/**
 * A Java UDF that gets a list of floats or doubles as a {@code float[]} or {@code double[]}, and
 * may return one, without Spark boxing each element. A list that holds a null still comes as a
 * Scala sequence.
 *
 * <p>That takes Catalyst classes, which a platform may have changed or may refuse. So each session
 * is probed once, and where the probe fails the function runs as a plain UDF, to which every list
 * comes as a sequence.
 */
public final class ArrayUdf {
  /** The setting that chooses plain UDFs without a probe. */
  public static final String PLAIN = "spark.lowdim.plainUdf";

  /** Why the probe of a session failed, or the empty text. */
  private static final Map<SparkSession, String> PROBED = new WeakHashMap<>();

  /** The function, of any number of arguments. */
  interface Body extends Serializable {
    Object call(Object[] arguments) throws Exception;
  }

  final int arity;
  final Body body;
  final DataType result;
  private final BiConsumer<SparkSession, String> registerPlain;
  private UserDefinedFunction plain;
  String name = "UDF";

  private ArrayUdf(
      int arity,
      Body body,
      DataType result,
      UserDefinedFunction plain,
      BiConsumer<SparkSession, String> registerPlain) {
    this.arity = arity;
    this.body = body;
    this.result = result;
    this.plain = plain;
    this.registerPlain = registerPlain;
  }

  public static <A> ArrayUdf of(UDF1<A, ?> function, DataType result) {
    return new ArrayUdf(
        1,
        given -> function.call(at(given, 0)),
        result,
        functions.udf(function, result),
        (spark, name) -> spark.udf().register(name, function, result));
  }

  public static <A, B> ArrayUdf of(UDF2<A, B, ?> function, DataType result) {
    return new ArrayUdf(
        2,
        given -> function.call(at(given, 0), at(given, 1)),
        result,
        functions.udf(function, result),
        (spark, name) -> spark.udf().register(name, function, result));
  }

  public static <A, B, C> ArrayUdf of(UDF3<A, B, C, ?> function, DataType result) {
    return new ArrayUdf(
        3,
        given -> function.call(at(given, 0), at(given, 1), at(given, 2)),
        result,
        functions.udf(function, result),
        (spark, name) -> spark.udf().register(name, function, result));
  }

  public static <A, B, C, D> ArrayUdf of(UDF4<A, B, C, D, ?> function, DataType result) {
    return new ArrayUdf(
        4,
        given -> function.call(at(given, 0), at(given, 1), at(given, 2), at(given, 3)),
        result,
        functions.udf(function, result),
        (spark, name) -> spark.udf().register(name, function, result));
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // As in Spark's own UDFs.
  private static <T> T at(Object[] arguments, int index) {
    return (T) arguments[index];
  }

  /** The name that a query's plan shows. */
  public ArrayUdf named(String shown) {
    name = shown;
    plain = plain.withName(shown);
    return this;
  }

  /** Declares whether the result can be null, which it can by default. */
  public ArrayUdf nullable(boolean nullable) {
    plain = nullable ? plain : plain.asNonNullable();
    return this;
  }

  boolean isNullable() {
    return plain.nullable();
  }

  /** The call, for these rows or others whose columns have the same types. */
  public Column apply(Dataset<?> rows, Column... arguments) {
    List<DataType> types =
        Arrays.stream(rows.select(arguments).schema().fields()).map(StructField::dataType).toList();
    // Spark hands over ML vectors unboxed anyway.
    boolean gains =
        types.stream().anyMatch(ArrayUdf::isFloatList)
            || isFloatList(result)
            || (result instanceof ArrayType lists && isFloatList(lists.elementType()));
    return gains && unboxes(rows.sparkSession())
        ? CatalystCall.column(this, arguments, types)
        : plain.apply(arguments);
  }

  /** Makes it a SQL function of the session. */
  public void register(SparkSession spark, String sqlName) {
    if (unboxes(spark)) {
      CatalystCall.register(spark, named(sqlName));
    } else {
      registerPlain.accept(spark, sqlName);
    }
  }

  /** Whether it is a list of floats or of doubles. */
  public static boolean isFloatList(DataType type) {
    return type instanceof ArrayType list
        && (list.elementType() instanceof FloatType || list.elementType() instanceof DoubleType);
  }

  public static boolean unboxes(SparkSession spark) {
    return obstacle(spark).isEmpty();
  }

  /** For people: which route runs in the session, and why. */
  public static String route(SparkSession spark) {
    return unboxes(spark) ? "unboxed" : "boxed, by plain UDFs, because " + obstacle(spark);
  }

  private static String obstacle(SparkSession spark) {
    if (Boolean.parseBoolean(spark.conf().get(PLAIN, "false"))) {
      return PLAIN + " is set";
    }
    synchronized (PROBED) {
      return PROBED.computeIfAbsent(spark, ArrayUdf::probe);
    }
  }

  /** Spark's optimizer works out a local row, so this starts no job. */
  private static String probe(SparkSession spark) {
    try {
      DataType floats = DataTypes.createArrayType(DataTypes.FloatType);
      UDF1<float[], float[]> swapped = pair -> new float[] {pair[1], pair[0]};
      Row given = RowFactory.create((Object) new float[] {1, 2});
      Column[] arguments = {functions.col("pair")};
      Row answer =
          spark
              .createDataFrame(List.of(given), new StructType().add("pair", floats))
              .select(CatalystCall.column(of(swapped, floats), arguments, List.of(floats)))
              .collectAsList()
              .get(0);
      CatalystCall.requireRegistry(spark);
      return Objects.equals(answer.getList(0), List.of(2f, 1f)) ? "" : "the probe gave " + answer;
    } catch (Exception | LinkageError refused) { // Scala throws checked exceptions undeclared.
      LoggerFactory.getLogger(ArrayUdf.class)
          .info("Lists go through plain UDFs in this session, which is slower.", refused);
      return "Spark refused the faster way (" + Phrases.reason(refused) + ")";
    }
  }
}
