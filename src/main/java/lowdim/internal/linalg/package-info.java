/** Rows as points, and algorithms on small matrices. No Spark. */
package lowdim.internal.linalg;
