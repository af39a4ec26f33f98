package lowdim.internal.io.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import lowdim.internal.io.json.JsonSurvey;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.IdColumns;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;

/** Looks at the first rows of those columns whose types do not say what they hold. */
final class TableSurvey {
  static final int ROWS = 32;

  /** Each may cost a scan of its column. */
  private static final int MOST_FOLLOWED = 4;

  private TableSurvey() {}

  static JsonSurvey of(Request request, SparkTable table) {
    List<FieldPath> asked = FieldPath.askedIn(request);
    JsonSurvey survey = new JsonSurvey(asked);
    List<StructField> fields = List.of(table.schema().fields());
    if (isSettled(request, fields)) {
      return survey;
    }
    List<String> lists =
        names(fields, field -> ColumnKinds.of(field.dataType()) == ColumnKind.VECTOR);
    Predicate<StructField> mayBeId =
        field ->
            lists.isEmpty()
                && ColumnKinds.of(field.dataType()).isScalar()
                && IdColumns.needsValues(field.name());
    add(table, names(fields, mayBeId.or(field -> mayHideVectors(field.dataType()))), asked, survey);
    // A column that starts empty is followed further if it has a vector's name, or if nothing else
    // holds vectors.
    boolean noneYet = lists.isEmpty() && survey.paths().stream().noneMatch(survey::hasVectorsAt);
    List<String> empty =
        names(
            fields,
            field -> isText(field.dataType()) && !survey.hasValuesAt(FieldPath.of(field.name())));
    for (String name :
        empty.stream()
            .filter(column -> noneYet || ColumnFacts.isVectorName(column))
            .limit(MOST_FOLLOWED)
            .toList()) {
      Column filled = functions.length(Columns.named(name)).gt("null".length());
      bySpark(table.rows().where(filled), List.of(name), asked, survey);
    }
    // The length of plain lists matters only where they have rivals.
    if (survey.paths().stream().anyMatch(survey::hasVectorsAt)) {
      add(table, lists, asked, survey);
    }
    return survey;
  }

  /** Whether the types of the chosen columns say all. */
  private static boolean isSettled(Request request, List<StructField> fields) {
    Names names = new Names(fields.stream().map(StructField::name).toList());
    IntFunction<ColumnKind> kind = column -> ColumnKinds.of(fields.get(column).dataType());
    List<String> choices = request.options().features();
    int usual = names.find(RoleChoice.usualName(request));
    return choices.isEmpty()
        ? usual >= 0
            && kind.apply(usual) == ColumnKind.VECTOR
            && request.options().columnsNamed().noneMatch(name -> names.find(name) == usual)
        : choices.stream()
            .map(names::select)
            .allMatch(
                found ->
                    found.length > 0
                        && Arrays.stream(found).noneMatch(i -> kind.apply(i) == ColumnKind.OTHER));
  }

  private static List<String> names(List<StructField> fields, Predicate<StructField> test) {
    return fields.stream().filter(test).map(StructField::name).toList();
  }

  private static void add(
      SparkTable table, List<String> columns, List<FieldPath> asked, JsonSurvey survey) {
    List<String> left = new ArrayList<>(columns);
    if (table.files() != null) {
      left.removeAll(new HashSet<>(table.files().surveyOnDriver(columns, survey)));
    }
    bySpark(table.rows(), left, asked, survey);
  }

  private static boolean isText(DataType type) {
    return type instanceof StringType || type instanceof BinaryType;
  }

  private static boolean mayHideVectors(DataType type) {
    return ColumnKinds.of(type) == ColumnKind.OTHER
        && (isText(type) || type.typeName().matches("struct|array|map|variant"));
  }

  /** Each row is surveyed where it lies, since it may hold a picture or a film. */
  private static void bySpark(
      Dataset<Row> rows, List<String> columns, List<FieldPath> asked, JsonSurvey survey) {
    if (columns.isEmpty()) {
      return;
    }
    UDF1<String, byte[]> surveyed =
        json -> {
          JsonSurvey one = new JsonSurvey(asked);
          one.add(json);
          return one.toBytes();
        };
    Column json =
        functions.to_json(
            functions.struct(columns.stream().map(Columns::named).toArray(Column[]::new)));
    for (Row row :
        rows.select(functions.udf(surveyed, DataTypes.BinaryType).apply(json)).takeAsList(ROWS)) {
      survey.merge(row.<byte[]>getAs(0));
    }
  }
}
