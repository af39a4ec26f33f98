package lowdim.feature;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.CodeRecall;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.ColumnAppender;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.spark.RowSample;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.Provenance;
import lowdim.internal.ml.stage.QuantizerModel;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.slf4j.LoggerFactory;

/**
 * A fitted {@link RandomQuantizer}. Only this model can read its codes, and it refuses those of any
 * other model. It recognizes them by the column's metadata, by their length, and by a 16-bit tag in
 * each code.
 */
public final class RandomQuantizerModel extends QuantizerModel<RandomQuantizerModel>
    implements RandomQuantizerParams<RandomQuantizerModel> {
  private static final long serialVersionUID = 1L;
  private static final int RECALL_ROWS = 2000;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomQuantizerModel() {
    this("", null);
  }

  RandomQuantizerModel(String uid, FittedQuantizer fitted) {
    super(uid, fitted);
  }

  /** The width of the rows that the model takes. */
  public int numFeatures() {
    return fitted.quantizer().preprocessing().inputs();
  }

  /** The length of every code. */
  public int bytesPerRow() {
    return fitted.quantizer().layout().bytes();
  }

  /** What tells this model's codes from all others. The metadata of their column has it too. */
  public String id() {
    return fitted.quantizer().id();
  }

  /**
   * The share of the ten nearest neighbours that the codes kept among up to 1,000 rows that the fit
   * held out. It is NaN for a model of version 1, and after a fit on fewer than 250 rows.
   */
  public double recallAtFit() {
    return fitted.atFit() == null ? Double.NaN : fitted.atFit().recall();
  }

  /**
   * The same as {@link #recallAtFit} for a sample of these rows, in one scan. It logs a warning if
   * they do much worse, and is NaN for fewer than 32 distinct rows.
   */
  public double recall(Dataset<?> rows) {
    FeatureColumn.requireWidth(rows.schema(), "inputCol", getInputCol(), numFeatures());
    if (rows.isStreaming()) {
      throw new BadInputException("recall cannot take a stream. Call it inside foreachBatch.");
    }
    List<Point> sample =
        RowSample.of(input(OnInvalid.of(getHandleInvalid())).points(rows), RECALL_ROWS, getSeed());
    fitted.warning(sample).ifPresent(LoggerFactory.getLogger(RandomQuantizerModel.class)::warn);
    int among = fitted.atFit() == null ? sample.size() : fitted.atFit().rows();
    return CodeRecall.of(fitted.quantizer(), sample, among)
        .map(CodeRecall::recall)
        .orElse(Double.NaN);
  }

  /** The code of one row without a Spark job, with the same bits as {@link #transform} gives. */
  public byte[] encode(Vector row) {
    FeatureColumn input = input(OnInvalid.REFUSE);
    byte[] code = fitted.quantizer().encode(VectorOps.active(), RowBlock.of(input.read(row)))[0];
    if (code == null) {
      input.rejectOverflow();
    }
    return code;
  }

  /**
   * A row near the one that was encoded, whose dot products with other rows are the estimates of
   * that one's. For {@code cosine} it is near the row scaled to length 1, and with a {@code
   * projection} near the projected row.
   */
  public Vector decode(byte[] code) {
    return decode(fitted.quantizer(), codes().read(code));
  }

  private static Vector decode(Quantizer quantizer, byte[] code) {
    return Vectors.dense(quantizer.decode(VectorOps.active(), new byte[][] {code})[0]);
  }

  /** The distance under {@code metric} from a query to an encoded row, as a search estimates it. */
  public double estimateDistance(Vector query, byte[] code) {
    CodeSpace space = new CodeSpace(fitted.quantizer());
    return space.distance(input(OnInvalid.REFUSE).read(query), codes().read(code));
  }

  /** Adds {@link #decode} of {@code outputCol} as a new column of vectors. Null gives null. */
  public Dataset<Row> inverseTransform(Dataset<?> rows, String reconstructedCol) {
    CodeColumn codes =
        CodeColumn.of(rows.schema(), "outputCol", getOutputCol(), fitted.quantizer());
    StructField field = decoded(reconstructedCol);
    Columns.add(rows.schema(), "reconstructedCol", field);
    Broadcast<Quantizer> sent = fitted.shared().broadcast(rows);
    UDF1<byte[], Vector> decode =
        code -> code == null ? null : decode(sent.value(), codes.read(code));
    return Columns.add(
        rows, functions.udf(decode, Columns.VECTOR).apply(Columns.named(codes.name())), field);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    FeatureColumn.requireWidth(schema, "inputCol", getInputCol(), numFeatures());
    requireFittedParams();
    StructType coded =
        Columns.add(
            schema,
            "outputCol",
            Provenance.marked(CodeColumn.field(getOutputCol(), fitted.quantizer()), this));
    return Columns.addOptional(coded, "decodedCol", decoded(getDecodedCol()));
  }

  private StructField decoded(String name) {
    return Columns.vector(name, fitted.quantizer().preprocessing().outputs());
  }

  @Override
  public Dataset<Row> transform(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.answer(this, rows);
    }
    StructField output = transformSchema(rows.schema()).apply(getOutputCol());
    ColumnAppender encoder = fitted.encoder(rows, input(OnInvalid.of(getHandleInvalid())), output);
    Dataset<Row> coded = getBlocks() ? fitted.inBlocks(encoder, rows) : encoder.rowByRow(rows);
    return getDecodedCol().isEmpty() ? coded : inverseTransform(coded, getDecodedCol());
  }

  private FeatureColumn input(OnInvalid onInvalid) {
    return new FeatureColumn(getInputCol(), numFeatures(), onInvalid);
  }

  private CodeColumn codes() {
    return new CodeColumn(getOutputCol(), fitted.quantizer().layout());
  }

  @Override
  protected RandomQuantizerModel twin() {
    return new RandomQuantizerModel(uid(), fitted);
  }

  public static MLReader<RandomQuantizerModel> read() {
    return reader(
        RandomQuantizerModel.class,
        saved -> new RandomQuantizerModel(saved.uid(), FittedQuantizer.decode(saved.state())));
  }

  public static RandomQuantizerModel load(String path) {
    return read().load(path);
  }
}
