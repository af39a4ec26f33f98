package lowdim.internal.ml.stage;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Metric;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.feature.PCAModel;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntArrayParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;
import scala.Function1;
import scala.reflect.ClassTag;
import scala.runtime.AbstractFunction1;

/**
 * Declares Params. An accessor gives its Param's name, text, check and default in one expression,
 * and a wrong value is answered with the values that the Param takes.
 *
 * <p>Spark compares Params by owner and name, so an accessor can make its Param anew on each call.
 * That lets an estimator and its model share Params through an interface, which has no fields.
 */
public final class NewParam {
  private NewParam() {}

  /** Gives a default to a Param that this class has just made. */
  public static <T, P extends Param<T>> P withDefault(T value, P param) {
    declaration(param).byDefault = value;
    return param;
  }

  /**
   * Every stage's constructor calls this. So a model has the default of a Param that is younger
   * than the file it came from.
   */
  public static void applyDefaults(Params stage) {
    for (Param<?> param : stage.params()) {
      Object value = declaration(param).byDefault;
      if (value != null) {
        stage.setDefault(stage.getParam(param.name()), value);
      }
    }
  }

  /** Spark's Param cannot be extended on every release, so its check carries the default. */
  private static Declaration declaration(Param<?> param) {
    if ((Object) param.isValid() instanceof Declaration declaration) {
      return declaration;
    }
    throw new IllegalStateException("Declare the Param " + param.name() + " through NewParam");
  }

  public static BooleanParam flag(Params owner, String name, String doc) {
    return new Flag(owner, name, doc);
  }

  static LongParam anyLong(Params owner, String name, String doc) {
    return new LongParam(owner, name, doc, new Declaration(name, "a whole number", value -> true));
  }

  public static IntArrayParam integers(Params owner, String name, String doc) {
    return new IntArrayParam(
        owner, name, doc, anyType(new Declaration(name, "whole numbers", value -> true)));
  }

  public static IntArrayParam integers(Params owner, String name, String doc, int least, int most) {
    Check check =
        value ->
            value instanceof int[] all
                && Arrays.stream(all).allMatch(it -> it >= least && it <= most);
    return new IntArrayParam(
        owner,
        name,
        doc,
        anyType(new Declaration(name, "whole numbers " + range(least, most), check)));
  }

  public static StringArrayParam texts(Params owner, String name, String doc) {
    Check check = value -> value instanceof String[] all && all.length > 0;
    return new StringArrayParam(
        owner, name, doc, anyType(new Declaration(name, "one or more texts", check)));
  }

  private static String range(int least, int most) {
    return most == Integer.MAX_VALUE ? "of at least " + least : "from " + least + " to " + most;
  }

  public static IntParam atLeast(Params owner, String name, String doc, int least) {
    return between(owner, name, doc, least, Integer.MAX_VALUE);
  }

  public static IntParam between(Params owner, String name, String doc, int least, int most) {
    String allowed = "a whole number " + range(least, most);
    Check check = value -> value instanceof Integer whole && whole >= least && whole <= most;
    return new IntParam(owner, name, doc, new Declaration(name, allowed, check));
  }

  /** A Param above 0 and below 1, or up to 1 when that is included. */
  public static DoubleParam fraction(Params owner, String name, String doc, boolean includesOne) {
    String allowed =
        "a number above 0 and "
            + (includesOne ? "at most 1" : "below 1")
            + ", such as 0.95 for 95%";
    Check check = value -> value instanceof Double x && x > 0 && (includesOne ? x <= 1 : x < 1);
    return new DoubleParam(owner, name, doc, new Declaration(name, allowed, check));
  }

  public static DoubleParam positive(Params owner, String name, String doc) {
    Check check = value -> value instanceof Double x && x > 0 && Double.isFinite(x);
    return new DoubleParam(
        owner, name, doc, new Declaration(name, "a finite number above 0", check));
  }

  public static DoubleParam nonNegative(Params owner, String name, String doc) {
    Check check = value -> value instanceof Double x && x >= 0 && Double.isFinite(x);
    return new DoubleParam(
        owner, name, doc, new Declaration(name, "a finite number of at least 0", check));
  }

  public static Param<String> oneOf(Params owner, String name, String doc, List<String> choices) {
    String allowed = "one of " + String.join(", ", choices);
    Check check = value -> value != null && choices.contains(value);
    return plain(owner, name, doc + "; " + allowed, new Declaration(name, allowed, check));
  }

  public static StringArrayParam someOf(
      Params owner, String name, String doc, List<String> choices) {
    String allowed = "one or more of " + String.join(", ", choices);
    Check check =
        value ->
            value instanceof String[] some
                && some.length > 0
                && choices.containsAll(Arrays.asList(some));
    return new StringArrayParam(
        owner, name, doc + "; " + allowed, anyType(new Declaration(name, allowed, check)));
  }

  public static Param<String> column(Params owner, String name, String doc) {
    Check check = value -> value instanceof String text && !text.isEmpty();
    return plain(owner, name, doc, new Declaration(name, "the name of a column", check));
  }

  /** The name of an output column, where the empty name leaves the column out. */
  public static Param<String> optionalColumn(Params owner, String name, String doc) {
    Check check = value -> value instanceof String;
    return plain(
        owner,
        name,
        doc + "; empty to leave it out",
        new Declaration(name, "the name of a column, or the empty name", check));
  }

  static Param<String> handleInvalid(Params owner) {
    return withDefault(
        "error",
        oneOf(
            owner,
            "handleInvalid",
            "what to do with a row that is null, not finite or of the wrong width",
            List.of("error", "skip", "keep")));
  }

  public static Param<String> metric(Params owner) {
    return withDefault(
        "euclidean", oneOf(owner, "metric", "distance between rows", Choices.labels(Metric.class)));
  }

  /** A Param that holds another stage, which is saved in a folder of its own. */
  public static Param<Estimator<?>> estimator(Params owner, String name, String doc) {
    Check check = value -> value instanceof Estimator;
    return plain(owner, name, doc, new Declaration(name, "an Estimator, not yet fitted", check));
  }

  /** The same for a fitted quantizer. */
  public static Param<Model<?>> quantizer(Params owner, String name, String doc) {
    Check check = value -> value instanceof QuantizerModel;
    return plain(owner, name, doc, new Declaration(name, "a fitted RandomQuantizerModel", check));
  }

  /** The same for a fitted projection or quantizer. */
  public static Param<Model<?>> compression(Params owner, String name, String doc) {
    Check check = value -> value instanceof CompressionModel || value instanceof PCAModel;
    return plain(
        owner, name, doc, new Declaration(name, "a fitted projection or quantizer", check));
  }

  /** Spark 4.0.0 alone wants a ClassTag here, so no constructor links on every release. */
  @SuppressWarnings("unchecked")
  private static <T> Param<T> plain(
      Params owner, String name, String doc, Declaration declaration) {
    try {
      try {
        return Param.class
            .getConstructor(String.class, String.class, String.class, Function1.class)
            .newInstance(owner.uid(), name, doc, declaration);
      } catch (NoSuchMethodException e) {
        Object tag = scala.reflect.ClassTag$.MODULE$.apply(Object.class);
        return Param.class
            .getConstructor(
                String.class, String.class, String.class, Function1.class, ClassTag.class)
            .newInstance(owner.uid(), name, doc, declaration, tag);
      }
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This Spark version has no Param constructor that lowdim knows", e);
    }
  }

  @SuppressWarnings("unchecked") // A Declaration takes every object.
  private static <T> Function1<T, Object> anyType(Declaration declaration) {
    return (Function1<T, Object>) declaration;
  }

  /** BooleanParam has no constructor that takes a check. */
  private static final class Flag extends BooleanParam {
    private static final long serialVersionUID = 1L;

    private final Declaration declaration;

    Flag(Params owner, String name, String doc) {
      super(owner, name, doc);
      declaration = new Declaration(name, "true or false", value -> value instanceof Boolean);
    }

    @Override
    public Function1<Object, Object> isValid() {
      return declaration;
    }
  }

  private interface Check extends Predicate<Object>, Serializable {}

  /** Throws instead of answering false, because Spark's own message gives no remedy. */
  private static final class Declaration extends AbstractFunction1<Object, Object>
      implements Serializable {
    private static final long serialVersionUID = 1L;
    private final String name;
    private final String allowed;
    private final Check check;
    private transient Object byDefault;

    Declaration(String name, String allowed, Check check) {
      this.name = name;
      this.allowed = allowed;
      this.check = check;
    }

    @Override
    public Object apply(Object value) {
      if (!check.test(value)) {
        Object shown =
            value instanceof String[] texts
                ? String.join(", ", texts)
                : value instanceof int[] numbers ? StringUtils.join(numbers, ',') : value;
        throw BadInputException.of("%s cannot be '%s'. Set it to %s.", name, shown, allowed);
      }
      return true;
    }
  }
}
