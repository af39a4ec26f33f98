/** Projects Parquet to Parquet page by page, without Spark's rows in between. */
package lowdim.internal.io.direct;
