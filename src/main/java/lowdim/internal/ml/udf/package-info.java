/** UDFs that take and give lists without boxing. No other package uses Catalyst. */
package lowdim.internal.ml.udf;
