import java.io.*;
import java.nio.file.*;
import java.security.*;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.*;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.utils.Utils;

/**
 * Java's side of a client.properties. "stores FOLDER" writes the PEM files there as key stores, and
 * "connect FILE..." says for each file whether Kafka's client sees the topic "visible" with it.
 */
public class PropertiesClient {
  static final char[] STORE_PASSWORD = "s3cret-store".toCharArray();

  public static void main(String[] args) throws Exception {
    if (args[0].equals("stores")) {
      var folder = Path.of(args[1]);
      writeStores(folder, "JKS", "jks", "s3cret-key".toCharArray());
      writeStores(folder, "PKCS12", "p12", STORE_PASSWORD);
      System.setProperty("keystore.pkcs12.certProtectionAlgorithm", "PBEWithSHA1AndRC2_40");
      System.setProperty("keystore.pkcs12.keyProtectionAlgorithm", "PBEWithSHA1AndDESede");
      System.setProperty("keystore.pkcs12.macAlgorithm", "HmacPBESHA1");
      writeStores(folder, "PKCS12", "old.p12", STORE_PASSWORD);
      return;
    }
    for (var file : List.of(args).subList(1, args.length)) {
      try (var admin = Admin.create(Utils.loadProps(file))) {
        System.out.println(file + " " + admin.listTopics().names().get().contains("visible"));
      }
    }
  }

  static void writeStores(Path folder, String type, String suffix, char[] keyPassword) throws Exception {
    for (var name : List.of("trust", "ec", "rsa")) {
      var pem = Files.readString(folder.resolve(name + ".pem"));
      var text = new ByteArrayInputStream(pem.substring(pem.indexOf("-----BEGIN CERTIFICATE")).getBytes());
      var certificates = CertificateFactory.getInstance("X.509").generateCertificates(text).toArray(new Certificate[0]);
      var store = KeyStore.getInstance(type);
      store.load(null, null);
      if (name.equals("trust")) {
        for (int i = 0; i < certificates.length; i++) store.setCertificateEntry("ca-" + i, certificates[i]);
      } else {
        var encoded = new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(pem.split("-----")[2]));
        store.setKeyEntry(name, KeyFactory.getInstance(name.toUpperCase()).generatePrivate(encoded), keyPassword, certificates);
      }
      try (var out = Files.newOutputStream(folder.resolve(name + "." + suffix))) {
        store.store(out, STORE_PASSWORD);
      }
    }
  }
}
