/** SQL functions. They need no SparkContext, and each is also a plain Java UDF. */
package lowdim.sql;
