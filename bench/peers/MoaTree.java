import com.yahoo.labs.samoa.instances.Instance;
import moa.classifiers.trees.HoeffdingTree;
import moa.streams.ArffFileStream;

/**
 * MOA's Hoeffding tree on an ARFF file whose last attribute is the class.
 *
 * <p>MoaTree prequential|train OPTIONS TRAIN [TEST]
 */
public class MoaTree {
  public static void main(String[] args) {
    boolean testsFirst = args[0].equals("prequential");
    long start = System.nanoTime();
    ArffFileStream train = new ArffFileStream(args[2], -1);
    HoeffdingTree tree = new HoeffdingTree();
    tree.getOptions().setViaCLIString(args[1]);
    tree.setModelContext(train.getHeader());
    tree.prepareForUse();
    long rows = 0, right = 0;
    for (; train.hasMoreInstances(); rows++) {
      Instance row = train.nextInstance().getData();
      if (testsFirst && tree.correctlyClassifies(row)) right++;
      tree.trainOnInstance(row);
    }
    double seconds = (System.nanoTime() - start) / 1e9;

    long testRows = 0, testRight = 0;
    if (args.length > 3) {
      ArffFileStream test = new ArffFileStream(args[3], -1);
      for (; test.hasMoreInstances(); testRows++) {
        if (tree.correctlyClassifies(test.nextInstance().getData())) testRight++;
      }
    }
    System.out.println(
        "{\"rows\": " + rows + ", \"seconds\": " + seconds + ", \"prequential\": " + (double) right / rows
            + ", \"holdOut\": " + (double) testRight / Math.max(1, testRows)
            + ", \"testSeconds\": " + ((System.nanoTime() - start) / 1e9 - seconds) + "}");
  }
}
