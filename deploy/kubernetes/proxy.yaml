apiVersion: apps/v1
kind: Deployment
metadata:
  name: lamina-proxy
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: lamina-proxy}
  template:
    metadata:
      labels: {app.kubernetes.io/name: lamina-proxy}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8404"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 99
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: haproxy
          image: haproxy:2.6
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            # In full, because HAProxy does not use the search domains.
            - name: LAMINA_REPLICAS
              value: lamina-replicas.$(NAMESPACE).svc.cluster.local
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 8404}
          readinessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /usr/local/etc/haproxy, readOnly: true}
      volumes:
        - name: config
          configMap: {name: lamina-proxy}
---
# What clients connect to.
apiVersion: v1
kind: Service
metadata:
  name: lamina
spec:
  selector: {app.kubernetes.io/name: lamina-proxy}
  ports:
    - {name: grpc, port: 50051, appProtocol: kubernetes.io/h2c}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lamina-proxy
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: lamina-proxy}
