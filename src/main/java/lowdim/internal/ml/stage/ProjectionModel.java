package lowdim.internal.ml.stage;

import java.lang.reflect.Constructor;
import lowdim.api.FittedProjection;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.spec.MapCodec;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.ColumnAppender;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.serving.Chain;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.slf4j.LoggerFactory;

/**
 * A fitted projection: it applies one map to a column. A subclass has a constructor from a uid and
 * a map.
 *
 * @param <M> the model
 */
public abstract class ProjectionModel<M extends Model<M>> extends CompressionModel<M>
    implements ProjectionParams<M>, FittedProjection {
  private static final long serialVersionUID = 1L;

  /** From about here the matrix leaves a core's own cache, and each lone row has to wait for it. */
  private static final long WEIGHTS_THAT_WANT_BLOCKS = 1 << 16;

  protected final FittedMap fitted;

  protected ProjectionModel(String uid, FittedMap fitted) {
    super(uid);
    this.fitted = fitted;
  }

  @Override
  public final int getNumFeatures() {
    return fitted.map().inputs();
  }

  @Override
  public final int getK() {
    return fitted.map().outputs();
  }

  @Override
  public final Vector project(Vector row) {
    return applyTo(row, getInputCol(), fitted.map());
  }

  @Override
  public final StructType transformSchema(StructType schema) {
    FeatureColumn.requireWidth(schema, "inputCol", getInputCol(), getNumFeatures());
    requireFittedParams();
    return Columns.add(schema, "outputCol", outputField());
  }

  @Override
  public final Dataset<Row> transform(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.answer(this, rows);
    }
    transformSchema(rows.schema());
    return append(rows, getInputCol(), fitted.forward(), outputField());
  }

  @Override
  final int inputs() {
    return getNumFeatures();
  }

  @Override
  final Chain.Link link() {
    return new Chain.Link(
        getInputCol(), getOutputCol(), fitted.map(), Stages.writesFloats(this), null);
  }

  @Override
  public final void release() {
    fitted.release();
  }

  @Override
  protected final ModelState state() {
    return MapCodec.encode(fitted.spec(), fitted.map());
  }

  @Override
  @SuppressWarnings("unchecked") // M is this model's own class.
  protected final M twin() {
    return (M) construct(getClass(), uid(), fitted);
  }

  protected static <M extends ProjectionModel<?>> MLReader<M> reader(Class<M> type) {
    return reader(type, saved -> construct(type, saved.uid(), FittedMap.restore(saved.state())));
  }

  private static <M> M construct(Class<M> type, String uid, FittedMap fitted) {
    try {
      Constructor<M> constructor = type.getDeclaredConstructor(String.class, FittedMap.class);
      constructor.setAccessible(true);
      return constructor.newInstance(uid, fitted);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(type + " cannot be made from a uid and a map", e);
    }
  }

  /** The ML attributes of the output column. */
  protected Metadata outputMetadata() {
    return Columns.vector(getOutputCol(), getK()).metadata();
  }

  private StructField outputField() {
    return Provenance.marked(field(getOutputCol(), getOutputType(), outputMetadata()), this);
  }

  static StructField field(String name, String outputType, Metadata metadata) {
    return new StructField(name, OutputType.of(outputType).sqlType(), true, metadata);
  }

  static Vector applyTo(Vector row, String column, RowMap map) {
    return Vectors.dense(
        map.apply(new FeatureColumn(column, map.inputs(), OnInvalid.REFUSE).read(row)));
  }

  final Dataset<Row> append(
      Dataset<?> rows, String from, LazyBroadcast<RowMap> map, StructField to) {
    if (!isSet(blocks())
        && map.value().denseWeights() > WEIGHTS_THAT_WANT_BLOCKS
        && fitted.isFirstAdvice()) {
      LoggerFactory.getLogger(getClass())
          .warn(
              "{} multiplies one row at a time, so that transform behaves as withColumn. Dense rows"
                  + " are much faster with setBlocks(true), which gives the same bits but hides the"
                  + " input's columns and filters from Spark. setBlocks(false) ends this advice.",
              uid());
    }
    ColumnAppender appender = appender(rows, from, map, to);
    return getBlocks() ? inBlocks(appender, rows, map.value()) : appender.rowByRow(rows);
  }

  private ColumnAppender appender(
      Dataset<?> rows, String from, LazyBroadcast<RowMap> map, StructField to) {
    OnInvalid onInvalid = OnInvalid.of(getHandleInvalid());
    OutputType type = OutputType.of(getOutputType());
    Broadcast<RowMap> broadcast = map.broadcast(rows);
    return new ColumnAppender(
        new FeatureColumn(from, map.value().inputs(), onInvalid),
        to,
        map.value().outputs(),
        block -> type.cells(broadcast.value(), block));
  }

  private static Dataset<Row> inBlocks(ColumnAppender appender, Dataset<?> rows, RowMap map) {
    return map.gainsFromBlocks() && rows.schema().size() <= ColumnAppender.MAX_CARRIED_COLUMNS
        ? appender.inBlocks(rows, map.blockRows())
        : appender.rowByRow(rows);
  }

  @Override
  public String toString() {
    return super.toString() + (isSet(numFeatures()) ? "" : ", numFeatures=" + getNumFeatures());
  }
}
